const project = (displayName, more = {}) => ({
	displayName,
	testMatch: [`<rootDir>/test/${displayName}/**/*.test.cts`],
	modulePathIgnorePatterns: ['<rootDir>/dist/'],
	// Tests are not type-checked, so each file is only transpiled.
	transform: {
		'\\.c?ts$': [
			'ts-jest',
			{
				tsconfig: {
					isolatedModules: true,
					esModuleInterop: true,
					target: 'es2022',
					module: 'commonjs',
				},
				diagnostics: false,
			},
		],
	},
	// saxen exports only its ES module, which Jest cannot load.
	moduleNameMapper: { '^saxen$': '<rootDir>/node_modules/saxen/dist/index.cjs' },
	moduleFileExtensions: ['js', 'mjs', 'cjs', 'ts', 'cts', 'json', 'node'],
	setupFiles: ['<rootDir>/test/support/environment.cts'],
	...more,
});

const inRealN8n = { globalSetup: '<rootDir>/test/support/packOnce.cts' };

export default {
	testTimeout: 240_000,
	projects: [
		project('unit'),
		project('node'),
		project('e2e', inRealN8n),
		project('durable', inRealN8n),
		project('editor', inRealN8n),
		project('queue', inRealN8n),
		project('package', inRealN8n),
	],
};

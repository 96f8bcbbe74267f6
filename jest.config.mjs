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

const inThisProcess = { setupFilesAfterEnv: ['<rootDir>/test/support/endSleeps.cts'] };
const inRealN8n = { globalSetup: '<rootDir>/test/support/packOnce.cts' };

export default {
	testTimeout: 240_000,
	// A worker with nothing open can need more than Jest's half second to give back its memory.
	workerGracefulExitTimeout: 5000,
	projects: [
		project('unit', inThisProcess),
		project('node', inThisProcess),
		project('e2e', inRealN8n),
		project('durable', inRealN8n),
		project('editor', inRealN8n),
		project('queue', inRealN8n),
		project('package', inRealN8n),
	],
};

import js from '@eslint/js';
import { config as n8nRules } from '@n8n/node-cli/eslint';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const notShipped = ['dev/**', 'test/**'];

export default defineConfig(
	// n8n's rules ban timers, files and most imports, which only shipped code can do without.
	n8nRules.map((entry) => (entry.files ? { ...entry, ignores: notShipped } : entry)),
	{
		files: ['dev/**/*.ts', 'test/**/*.ts', '**/*.mjs'],
		extends: [js.configs.recommended, typescript.configs.recommended],
		languageOptions: { globals: { console: 'readonly', process: 'readonly' } },
	},
	{ linterOptions: { noInlineConfig: true } },
);

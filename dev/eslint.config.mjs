// n8n's verification needs the root config as it comes, and that bans timers, files and most imports
// in every .ts file. So code that is not shipped is in .cts files, and has these rules.
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig({
	files: ['**/*.cts', '**/*.mjs'],
	extends: [js.configs.recommended, typescript.configs.recommended],
	languageOptions: { globals: { console: 'readonly', process: 'readonly' } },
	linterOptions: { noInlineConfig: true },
});

import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { floors } from './scripts/lint/floors.js';
import { guardedImports } from './scripts/lint/guarded-imports.js';
import { guardedNames } from './scripts/lint/guarded-names.js';
import { noRings } from './scripts/lint/no-rings.js';

const unusedVariables = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];

const UI_CONTRACT = 'The UI takes all that it shares with the server from src/ui-contract, by an import statement.';

export default defineConfig(
  globalIgnores(['dist/', 'coverage/', '.backroom/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: { eqeqeq: ['error', 'smart'] },
  },
  {
    files: ['src/**/*.ts', 'ui/src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: {
      backroom: {
        rules: { floors, 'no-rings': noRings, 'guarded-imports': guardedImports, 'guarded-names': guardedNames },
      },
    },
    rules: {
      'backroom/no-rings': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // A Nest module is an empty class with a decorator.
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    rules: {
      'backroom/floors': 'error',
      'backroom/guarded-imports': 'error',
      'backroom/guarded-names': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'ImportSpecifier[imported.name="Global"], MemberExpression[property.name="Global"], Property[key.name="global"][value.value=true]',
          message: 'No module is global: each lists in `imports` the modules that it depends on.',
        },
      ],
    },
  },
  {
    files: ['ui/src/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: {
      // The plugin's other rules are for the React Compiler, which the UI does not use.
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      // The rule below sees import statements alone.
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(ImportExpression, TSImportType) Literal[value=/\\.\\.\\u002fsrc\\u002f/]',
          message: UI_CONTRACT,
        },
      ],
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '/src/(?!ui-contract$)',
              message: UI_CONTRACT,
            },
          ],
        },
      ],
    },
  },
  {
    files: ['test/**'],
    languageOptions: { globals: globals.jest },
    rules: {
      // Tests are not type-checked, and many pass what the types forbid on purpose.
      '@typescript-eslint/no-explicit-any': 'off',
      'no-restricted-globals': ['error', 'fit', 'fdescribe', 'xit', 'xtest', 'xdescribe'],
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'MemberExpression[property.name=/^(only|skip|todo|failing)$/]:matches([object.name=/^(describe|it|test)$/], [object.property.name="concurrent"])',
          message: 'Every test runs: none is focused, skipped or left to do.',
        },
      ],
    },
  },
  { rules: { '@typescript-eslint/no-unused-vars': unusedVariables } },
);

import js from "@eslint/js";

// Classic scripts share their top-level names, so it is TypeScript that finds an undefined one.
export default [
  js.configs.recommended,
  {
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }], eqeqeq: "error" },
  },
];

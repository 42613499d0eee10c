import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-shadow": "error",
      "no-throw-literal": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  { languageOptions: { globals: globals.node } },
  // The specs hand functions to the browser.
  { files: ["test/browser/**"], languageOptions: { globals: globals.browser } },
];

import js from "@eslint/js";
import globals from "globals";

// Paths are relative to the repository's root, where make runs ESLint.
export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-unused-expressions": "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-restricted-syntax": [
        "error",
        {
          selector: ":matches(BinaryExpression, LogicalExpression, CallExpression) > AssignmentExpression",
          message: "Assign in a statement of its own.",
        },
      ],
    },
  },
  // Plain scripts that run before the modules. retry.js is also called by socket.js.
  { files: ["assets/js/early/{theme,retry,import_map,site}.js"], languageOptions: { sourceType: "script" } },
  {
    files: ["assets/js/early/old_browser.js"],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
    rules: { "no-var": "off", "no-unused-vars": ["error", { caughtErrors: "none" }] },
  },
  {
    files: ["assets/js/server/socket.js"],
    languageOptions: { globals: { pause: "readonly", reloadWhenBack: "readonly" } },
  },
  { files: ["assets/js/early/{no_origin,site}.js"], languageOptions: { globals: { showInstead: "readonly" } } },
  { files: ["assets/js/site/offline.js"], languageOptions: { sourceType: "script" } },
  {
    files: ["assets/js/map/tick_label.js"],
    languageOptions: { sourceType: "commonjs", globals: { tick: "readonly", ticks: "readonly", scale: "readonly" } },
  },
];

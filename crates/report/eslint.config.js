import js from "@eslint/js";
import globals from "globals";

/** What `src/bundle.rs` cannot join into one script. */
const UNBUNDLED = [
  "ExportDefaultDeclaration",
  "ExportAllDeclaration",
  "ExportSpecifier",
  "ExportNamedDeclaration > VariableDeclaration[kind!='const']",
  "ExportNamedDeclaration > VariableDeclaration > VariableDeclarator[id.type!='Identifier']",
  "ExportNamedDeclaration > FunctionDeclaration[async=true]",
  "ExportNamedDeclaration > FunctionDeclaration[generator=true]",
  "ImportDefaultSpecifier",
  "ImportNamespaceSpecifier",
  "ImportExpression",
];

/** Names come from files, so nothing may be parsed as markup. */
const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-shadow": "error" } },
  {
    files: ["page/script/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-syntax": ["error", ...UNBUNDLED],
      "no-restricted-properties": ["error", ...MARKUP.map((property) => ({ property }))],
    },
  },
  {
    files: ["browser-tests/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];

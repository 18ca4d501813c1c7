import { readFileSync } from "node:fs";

import js from "@eslint/js";

// One list for both checks: the libraries, and the scripts that are older than the checks. Add nothing to it.
const { exclude } = JSON.parse(readFileSync("tsconfig.json", "utf8"));

export default [
  { ignores: exclude },
  js.configs.recommended,
  {
    files: ["**/*.js"],
    // A page that is opened from disk cannot load modules, so its scripts share their top-level names.
    languageOptions: { sourceType: "script" },
    rules: {
      "no-undef": "off", // tsc knows those names
      "no-unused-vars": ["error", { vars: "local" }],
      strict: ["error", "global"],
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-eval": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text must enter a page as text nodes.",
        })),
      ],
    },
  },
];

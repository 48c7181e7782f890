// CommonJS, because only `require` looks in NODE_PATH, and the tools are installed outside the tree.
const { configs } = require("@eslint/js");

module.exports = [
  configs.recommended,
  {
    rules: {
      // TypeScript knows the browser's names, and checks this better.
      "no-undef": "off",
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-eval": "error",
      // A bench's text must never become markup.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
];

const js = require("@eslint/js");

const node = { require: "readonly", module: "writable", process: "readonly", console: "readonly" };

module.exports = [js.configs.recommended, { languageOptions: { sourceType: "commonjs", globals: node } }];

// For the scripts of the HTML report. scripts/lint.sh passes them as one, which is how the page holds them.
module.exports = [
  require("@eslint/js").configs.recommended,
  {languageOptions: {sourceType: "script", globals: require("globals").browser}},
];

// Break a formula where the screen is too narrow for it, and nowhere else.
// MathJax 3 cannot. So such a formula is typeset again in pieces, which wrap like words.
(() => {
  const TOKEN = /\\(?:begin|end)\{[^}]*\}|\\[a-zA-Z]+|\\.|[^]/g;
  const OPENS = /^(\{|\\left|\\begin.*)$/;
  const CLOSES = /^(\}|\\right|\\end.*)$/;
  const LINES = /^\\begin\{(aligned|gathered)\}([^]*)\\end\{\1\}[\s.,]*$/;
  const BLOCKS = "div.math, p, li, dd, td, th, h1, h2, h3, h4";
  // Where to break, from the best place to the worst.
  const BREAKS = [
    /^\\q?quad$/,
    /^(=|<|>|\\(leq?|geq?|approx|sim|propto|to|iff|implies|Longrightarrow))$/,
    /^(\+|-|\\pm|\\times|\\cdot|\\oplus)$/,
  ];

  // Split before each token that matches, or after a comma, but not in a group or bracket.
  function split(tex, pattern, { insideBrackets = false } = {}) {
    const pieces = [""];
    let groups = 0, brackets = 0, previous = "";
    for (const token of tex.match(TOKEN) ?? []) {
      const isSign = /^(\+|-)$/.test(token) && /^([=<>(\[,^_]|\\(leq?|geq?|approx))?$/.test(previous);
      const isFree = !groups && (insideBrackets || brackets <= 0) && !isSign;
      const isBreak = isFree && pattern.test(token);
      if (isBreak && token !== ",") pieces.push("");
      pieces[pieces.length - 1] += token;
      if (isBreak && token === ",") pieces.push("");
      groups += OPENS.test(token) - CLOSES.test(token);
      brackets += /^(\(|\[|\\\{)$/.test(token) - /^(\)|\]|\\\})$/.test(token);
      if (token.trim()) previous = token;
    }
    return pieces.filter((piece) => piece.trim());
  }

  function box(className, children) {
    const element = document.createElement("span");
    element.className = className;
    element.append(...children);
    return element;
  }

  // Pieces nest, so that a line breaks at a worse place only if the better one fails.
  function wrapping(tex, typeset, level = 0, leading = true) {
    const isApart = /^\s*\\q?quad/.test(tex);
    if (level > BREAKS.length) {
      // An empty group gives a first + or =, or a last comma, its usual spacing.
      const rest = tex.replace(/^\s*\\q?quad/, "").replace(/,$/, ",{}");
      const piece = typeset(leading || isApart ? rest : `{}${rest}`);
      return box(isApart ? "piece apart" : "piece", [piece]);
    }
    const isLast = level === BREAKS.length;
    const pieces = isLast
      ? split(tex, /^(\+|-|\\times|\\mid|,)$/, { insideBrackets: true })
      : split(tex, BREAKS[level]);
    if (pieces.length === 1) return wrapping(tex, typeset, level + 1, leading);
    const children = pieces.map((piece, i) => wrapping(piece, typeset, level + 1, leading && !i));
    return box(`pieces${isApart ? " apart" : ""}${isLast ? " bracket" : ""}`, children);
  }

  function inPieces({ math, display, metrics }) {
    // \dots takes its height from the next symbol, which may go to another piece.
    const tex = math.replace(/\\dots(?=\s*([-+=<>]|\\(leq?|geq?|times|oplus)\b))/g, "\\cdots");
    // The formula's own metrics give the pieces its size.
    const typeset = (piece) => MathJax.tex2chtml(
      display ? `\\displaystyle ${piece}` : piece, { ...metrics, display: false });
    if (!display) return box("broken", [wrapping(tex, typeset)]);
    const number = tex.match(/\\tag\{([^}]*)\}/)?.[1];
    const body = tex.replace(/\\tag\{[^}]*\}/, "").trim();
    const lines = split(body.match(LINES)?.[2] ?? body, /^\\\\$/, { insideBrackets: true });
    const broken = box("broken", lines.map((line) => {
      const columns = split(line.replace(/^\\\\(\[[^\]]*\])?/, ""), /^&$/, { insideBrackets: true });
      // "&&" opens a remark, and a single "&" only marks where the lines align.
      const flat = columns.map((x) => (x === "&" ? "\\quad " : x.replace(/^&/, ""))).join("");
      const content = wrapping(flat, typeset);
      return box("line", content.matches(".pieces") ? [...content.children] : [content]);
    }));
    if (number) broken.lastChild.append(box("number", [`(${number})`]));
    return broken;
  }

  const blockOf = (formula) => formula.typesetRoot.closest(BLOCKS);

  function isTooWide(formula) {
    const block = blockOf(formula);
    if (formula.display) return block.scrollWidth > block.clientWidth + 1;
    const width = (formula.typesetRoot.closest(".whole") ?? formula.typesetRoot).offsetWidth;
    // A cell grows to hold its formula, and so pushes the table out.
    const table = block.closest("table"), around = table?.parentElement;
    const isCrowded = table && table.offsetWidth > around.clientWidth + 1;
    return width > (isCrowded ? around.clientWidth / 4 : block.clientWidth);
  }

  // All are measured before any is changed, since laying out a chapter is slow.
  function fit(formulas) {
    for (const { typesetRoot } of formulas) typesetRoot.parentElement.querySelector(".broken")?.remove();
    const wide = formulas.filter(isTooWide);
    for (const formula of wide) formula.typesetRoot.after(inPieces(formula));
    if (wide.length) MathJax.chtmlStylesheet();  // adds the styles of any new symbol
  }

  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const formulas = [...window.MathJax?.startup?.document.math ?? []]
      .filter((formula) => formula.typesetRoot.closest("article .math") && blockOf(formula));
    let width;
    new ResizeObserver(([{ target }]) => requestAnimationFrame(() => {
      if (width === target.clientWidth) return;
      width = target.clientWidth;
      fit(formulas);
      document.documentElement.dataset.equations = "fitted";
    })).observe(document.querySelector("article") ?? document.body);
  });
})();

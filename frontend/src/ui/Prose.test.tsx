import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import { Prose } from "./Prose";

test.each([
  ["Set `rpy` or `quaternion`.", "Set <code>rpy</code> or <code>quaternion</code>."],
  ["A lone ` stays", "A lone ` stays"],
  ["`<b>`", "<code>&lt;b&gt;</code>"],
])("%s", (text, markup) => {
  expect(renderToStaticMarkup(<Prose text={text} />)).toBe(markup);
});

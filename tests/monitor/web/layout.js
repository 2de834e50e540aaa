// What a reader would find wrong with the layout of the open page.
const problems = [];
const width = document.documentElement.clientWidth;
document.querySelectorAll("details").forEach(details => details.open = true);
if (document.documentElement.scrollWidth > width) problems.push("the page scrolls sideways");
for (const card of document.querySelectorAll(".card")) {
  if (card.scrollWidth > card.clientWidth) problems.push(`overflows: ${card.innerText.slice(0, 30)}`);
}
for (const plot of document.querySelectorAll(".plot")) {
  const labels = [...plot.querySelectorAll("text")]
    .map(text => ({words: text.textContent, box: text.getBoundingClientRect()}))
    .filter(({box}) => box.width);
  if (labels.length < 3) problems.push(`too few labels: ${plot.ariaLabel}`);
  labels.forEach(({words, box}, index) => {
    if (box.height < 12) problems.push(`too small: ${words}`);
    if (box.left < 0 || box.right > width) problems.push(`cut off: ${words}`);
    for (const other of labels.slice(0, index)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      // A text's box is taller than its letters.
      if (across > 0 && down > 4) problems.push(`overlap: ${words} and ${other.words}`);
    }
  });
}
return problems;

/** Drawings as files that stand alone, for papers. */

const PAINT = ['fill', 'fill-opacity', 'stroke', 'stroke-opacity', 'stroke-width'];
const LINE = ['stroke-dasharray', 'stroke-linecap', 'stroke-linejoin'];
const TEXT = ['font-family', 'font-size', 'font-weight', 'text-anchor', 'paint-order'];
const PAGE_ATTRIBUTES = ['class', 'role', 'tabindex'];

/** Always in the light colours, with the style written into each element. */
export function svgText(drawing: SVGSVGElement): string {
  const root = document.documentElement;
  const { theme } = root.dataset;
  root.dataset.theme = 'light';
  const copy = document.importNode(drawing, true);
  const copies = [...copy.querySelectorAll('*')];
  for (const [index, original] of drawing.querySelectorAll('*').entries()) {
    const twin = copies[index];
    if (twin && original.matches('.screen-only')) twin.remove();
    else if (twin) copyStyle(original, twin);
  }
  if (theme === undefined) delete root.dataset.theme;
  else root.dataset.theme = theme;
  return `${new XMLSerializer().serializeToString(copy)}\n`;
}

export function saveSvg(name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' }));
  link.download = `${name}.svg`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function copyStyle(original: Element, twin: Element): void {
  for (const name of PAGE_ATTRIBUTES) twin.removeAttribute(name);
  if (original.matches('g, title')) return;
  const style = getComputedStyle(original);
  const isText = original.matches('text, tspan');
  for (const name of [...PAINT, ...(isText ? TEXT : LINE)]) {
    twin.setAttribute(name, style.getPropertyValue(name));
  }
}

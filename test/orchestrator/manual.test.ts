import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';

const exists = (path) => existsSync(join(PACKAGE_ROOT, path));
const pages = readdirSync(join(PACKAGE_ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

/** Each page without its blocks of code. */
const prose = new Map(
  ['README.md', ...pages].map((page) => {
    const text = readFileSync(join(PACKAGE_ROOT, page), 'utf8');
    return [page, text.replace(/^```.*?^```$/gms, '')];
  }),
);

function linksOf(page) {
  const targets = [...prose.get(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)];
  return targets.map(([, target]) => {
    const [file, anchor] = target.split('#');
    return { page, target, path: file ? join(dirname(page), file) : page, anchor };
  });
}

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  const headings = [...(prose.get(page) ?? '').matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it('every link leads to a file, and every anchor to a heading', () => {
  const links = [...prose.keys()].flatMap(linksOf);
  const broken = links.filter(
    ({ path, anchor }) => !exists(path) || (anchor && !anchorsOf(path).includes(anchor)),
  );
  expect(links.some(({ anchor }) => anchor)).toBe(true);
  expect(broken.map(({ page, target }) => `${page}: ${target}`)).toEqual([]);
});

it('the README links to every page', () => {
  expect(linksOf('README.md').map(({ path }) => path)).toEqual(expect.arrayContaining(pages));
});

it('every path of the repository that a page names is there', () => {
  const path = /`((?:agents|docs|examples|orchestrator|scripts|test|topologies)\/[a-z\d./-]*)`/g;
  const named = [...prose.values()].flatMap((text) => [...text.matchAll(path)]);
  expect(named).not.toEqual([]);
  expect(named.map(([, each]) => each).filter((each) => !exists(each))).toEqual([]);
});

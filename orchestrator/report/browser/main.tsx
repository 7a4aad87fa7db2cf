/** The script of every page. Preact puts all text into the page as text, and nothing here overrides that. */
import { type JSX, render } from 'preact';
import type { PageData } from '../page/page-data.js';
import { ComparisonReport } from './comparison.js';
import { RunReport } from './run.js';
import { StudyReport } from './study.js';

const data: PageData = JSON.parse(textOf('page-data'));
document.title = `${data.title} - testbed report`;
render(pageOf(data), document.body.appendChild(document.createElement('main')));

function textOf(id: string): string {
  return document.getElementById(id)?.textContent ?? '';
}

function pageOf(page: PageData): JSX.Element {
  switch (page.kind) {
    case 'run':
      return <RunReport page={{ ...page, history: JSON.parse(textOf('history-data')) }} />;
    case 'comparison':
      return <ComparisonReport page={page} />;
    case 'study':
      return <StudyReport page={page} />;
  }
}

/** `npm run tables -- NAME` runs labs in virtual time, and prints a table of the manual. */
import { compareAtmModels } from './atm.js';
import { reproduceMultigrip } from './multigrip.js';

const TABLES = new Map<string, () => Promise<string[][]>>([
  ['atm', compareAtmModels],
  ['multigrip', reproduceMultigrip],
]);

const make = TABLES.get(process.argv[2] ?? '');
if (!make) {
  console.error(`Name a table: ${[...TABLES.keys()].join(' or ')}.`);
  process.exit(2);
}
const [heading = [], ...rows] = await make();
for (const row of [heading, heading.map(() => '---'), ...rows])
  console.log(`| ${row.join(' | ')} |`);

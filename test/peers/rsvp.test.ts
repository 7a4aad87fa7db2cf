import { join } from 'node:path';
import { execa } from 'execa';
import { it } from 'vitest';
import { allTopologies } from '../support/labs.js';
import { expectPoliced, policingLab } from '../support/policing-lab.js';
import { ROOT, run, testbed } from '../support/testbed.js';

it.concurrent.for([false, true])(
  'tc shows classes that take what their policers pass, shared: %s',
  async (isShared, { expect }) =>
    expectPoliced(await run(policingLab({ isShared })), expect, { isShared }),
);

const STYLES = { 17: 'WF', 10: 'FF', 18: 'SE' };
const standard = ({ descriptors = [] }) => descriptors.filter(({ style }) => style !== 'DF');
const terms = (name) => (message) => standard(message).map((each) => each[name]);

/** Each of tshark's fields, and the same values from what `testbed decode` printed. */
const FIELDS = {
  'rsvp.session.ip': (message) => [message.destination],
  'rsvp.session.port': (message) => [message.port],
  'rsvp.hop.neighbor_address_ipv4': (message) => [message.hop],
  'rsvp.refresh_interval': (message) => [message.refreshMs],
  'rsvp.style.style': (message) => [Object.keys(STYLES).find((n) => STYLES[n] === message.style)],
  'rsvp.sender.ip': (message) =>
    [message, ...standard(message).flatMap(({ filter }) => filter)].map(({ sender }) => sender),
  'rsvp.tspec.token_bucket_rate': (message) => [message.bytesPerSecond],
  'rsvp.tspec.token_bucket_size': (message) => [message.bucketBytes],
  'rsvp.tspec.peak_data_rate': (message) => [message.peakBytesPerSecond],
  'rsvp.flowspec.token_bucket_rate': terms('bytesPerSecond'),
  'rsvp.flowspec.token_bucket_size': terms('bucketBytes'),
  'rsvp.flowspec.rate': terms('servedBytesPerSecond'),
  'rsvp.flowspec.slack_term': terms('slackMicroseconds'),
  'rsvp.error.error_node_ipv4': (message) => [message.errorNode],
  'rsvp.error.error_code': (message) => [message.errorCode ?? (message.errorNode && 0)],
};

const tshark = async (folder, ...words) =>
  (await execa('tshark', ['-r', join(folder, 'trace.pcapng'), '-Y', 'rsvp', ...words])).stdout;
const plain = (values) =>
  values
    .filter((each) => each !== undefined && each !== '')
    .map((each) => Number(each) || `${Number(each) === 0 ? 0 : each}`);

it.concurrent.for(allTopologies().filter(({ name }) => name.startsWith('rsvp/')))(
  'tshark reads the messages of $name as we do, with the right checksums',
  async ({ path }, { expect }) => {
    const { folder } = await run(path, { engine: 'sim' });
    const { stdout } = await testbed(['decode', '--json', join(folder, 'trace.pcapng')]);
    const ours = stdout
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ type }) => type.startsWith('rsvp.'));
    const names = Object.keys(FIELDS).flatMap((name) => ['-e', name]);
    const theirs = (await tshark(folder, '-T', 'fields', ...names)).split('\n');
    expect(theirs.map((line) => line.split('\t').map((cell) => plain(cell.split(','))))).toEqual(
      ours.map((message) => Object.values(FIELDS).map((valuesOf) => plain(valuesOf(message)))),
    );
    const details = await tshark(folder, '-O', 'rsvp');
    expect(details.match(/Message Checksum: \w+ \[correct\]/g)).toHaveLength(ours.length);
    expect(details).not.toMatch(/Malformed|Expert Info/);
  },
);

it.concurrent.for([
  ['filtered', 123],
  ['no-filter', 251],
])('tshark shows the extension in %s as an unknown object', async ([name, number], { expect }) => {
  const { folder } = await run(join(ROOT, `topologies/rsvp/${name}.yaml`), { engine: 'sim' });
  expect(await tshark(folder, '-O', 'rsvp')).toMatch(
    new RegExp(`Unknown object\\s+Length: \\d+\\s+Object class: Unknown \\(${number}\\)`),
  );
});

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { address } from '../../agents/core/address.js';
import { fragment } from '../../agents/core/fragments.js';
import { encodeIpv4 } from '../../agents/core/ipv4.js';
import { encodeMessage } from '../../agents/igmp/messages.js';
import { singleGroup } from '../../agents/pim/formats/addresses.js';
import { sourceEntry } from '../../agents/pim/formats/join-prune.js';
import { encodePim } from '../../agents/pim/messages.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { decodeCommand } from '../../orchestrator/cli/decode.js';
import { displayFilter } from '../../orchestrator/trace/data-packets.js';
import { encodeEthernet } from '../../orchestrator/trace/ethernet.js';
import { TraceWriter } from '../../orchestrator/trace/trace-writer.js';
import { StagedRun } from '../orchestrator/checks/staged-run.js';
import { scratchFiles } from '../orchestrator/trace/capture-files.js';
import { simulate } from '../support/simulate.js';
import { ROWS, UNSUPPORTED_ROWS } from './decode-rows.js';

const corpus = process.env.TESTBED_CORPUS;
const withCorpus = describe.runIf(corpus);
const file = scratchFiles();
const CONTROL_FILTER = 'ip.proto#1 in {2, 89, 103} && (igmp || pim || dvmrp || ospf)';

function captures() {
  if (!corpus) return [];
  const names = readdirSync(join(corpus, 'captures')).filter((name) => /\.pcap(ng)?$/.test(name));
  if (names.length === 0) throw new Error(`there is no capture in ${corpus}/captures`);
  return names.map((name) => [name, join(corpus, 'captures', name)]);
}

function wireshark(tool, ...args) {
  const { failed, code, stdout, message } = execaSync(tool, args, { reject: false });
  if (code === 'ENOENT') throw new Error(`${tool} is missing: install Wireshark's tshark package`);
  if (failed) throw new Error(message);
  return stdout;
}

function tsharkFields(path, filter, fields) {
  const names = [...new Set(fields)].flatMap((field) => ['-e', field]);
  const frames = JSON.parse(wireshark('tshark', '-r', path, '-Y', filter, '-T', 'json', ...names));
  return frames.map((frame) => frame._source.layers);
}

async function decoded(path) {
  const lines = [];
  const spies = [process.stdout, process.stderr].map((stream) => {
    return vi.spyOn(stream, 'write').mockImplementation((line, done) => {
      if (stream === process.stdout) lines.push(JSON.parse(line));
      done();
    });
  });
  try {
    await decodeCommand(path, { json: true });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return lines;
}

function rowOf(message) {
  const envelope = {
    'frame.number': message.frame,
    ...(message.link && { 'frame.interface_name': message.link }),
    'ip.src#1': message.ipSource,
    'ip.dst#1': message.ipDestination,
  };
  if (message.reason !== 'unsupported') {
    expect(Object.keys(ROWS), JSON.stringify(message)).toContain(message.type);
    return { ...envelope, ...ROWS[message.type](message) };
  }
  const name = /\((.+)\)/.exec(message.detail)?.[1];
  expect(Object.keys(UNSUPPORTED_ROWS), message.detail).toContain(name);
  return { ...envelope, ...UNSUPPORTED_ROWS[name] };
}

/** Numbers in any base and flags become numbers, and every value becomes a list. */
function normalised(value) {
  return [value ?? []].flat().map((item) => {
    const flag = { True: 1, False: 0 }[item];
    return flag ?? (Number.isNaN(Number(item)) ? item : Number(item));
  });
}

/** Compares each message with tshark's, and gives ours. `field#2` is a field's second occurrence. */
async function expectAgreement(path) {
  const messages = await decoded(path);
  const rows = messages.map(rowOf);
  const fields = rows.flatMap(Object.keys).map((key) => key.split('#')[0]);
  const theirs = tsharkFields(path, CONTROL_FILTER, ['frame.time_epoch', ...fields]);
  expect(rows).toHaveLength(theirs.length);
  for (const [index, row] of rows.entries()) {
    for (const [key, value] of Object.entries(row)) {
      const [field, place] = key.split('#');
      const seen = place ? theirs[index][field]?.[place - 1] : theirs[index][field];
      expect(normalised(value), `${key} of frame ${messages[index].frame}`).toEqual(
        normalised(seen),
      );
    }
    expect(messages[index].time).toBeCloseTo(Number(theirs[index]['frame.time_epoch']), 5);
  }
  return messages;
}

withCorpus('testbed decode agrees with tshark field by field', () => {
  it.each(captures())('on %s', async (name, path) => {
    const messages = await expectAgreement(path);
    if (/igmp|pim|mrinfo|ospf/i.test(name)) expect(messages.length).toBeGreaterThan(0);
  });
});

withCorpus('testbed decode agrees with tshark on conversions of all the captures', () => {
  const merged = file();
  const ethernet = file();
  let messageCount = 0;

  beforeAll(async () => {
    const paths = captures().map(([, path]) => path);
    wireshark('mergecap', '-a', '-I', 'none', '-F', 'pcapng', '-w', merged, ...paths);
    wireshark('tshark', '-r', merged, '-Y', 'eth', '-F', 'pcapng', '-w', ethernet);
    messageCount = (await decoded(ethernet)).length;
  });

  it('merged into one pcapng of several link types', async () => {
    expect((await expectAgreement(merged)).length).toBeGreaterThan(0);
  });

  it.each([
    ['pcap', ['-F', 'pcap', '-T', 'ether']],
    ['nanosecond pcap', ['-F', 'nsecpcap', '-T', 'ether', '-t', '0.000123456']],
    ['modified pcap', ['-F', 'modpcap', '-T', 'ether']],
    ['raw IP', ['-F', 'pcap', '-C', '14', '-L', '-T', 'rawip']],
    ['raw IPv4', ['-F', 'pcapng', '-C', '14', '-L', '-T', 'rawip4']],
    ['pcapng with comments', ['-F', 'pcapng', '-a', '1:odd', '--capture-comment', 'x']],
  ])('as %s, plain and gzipped', async (_, options) => {
    const path = file();
    wireshark('editcap', ...options, ethernet, path);
    const messages = await expectAgreement(path);
    expect(messages).toHaveLength(messageCount);
    execaSync('gzip', [path]);
    expect(await decoded(`${path}.gz`)).toEqual(messages);
  });

  it('cut to a snap length, where it marks just the messages that lost bytes', async () => {
    const path = file();
    wireshark('editcap', '-s', '50', ethernet, path);
    const messages = await decoded(path);
    const long = tsharkFields(path, 'ip.proto#1 in {2, 89, 103} && ip.len#1 > 36', [
      'frame.number',
    ]);
    expect(messages).toHaveLength(messageCount);
    const cut = messages.filter(({ type }) => type.endsWith('.truncated'));
    expect(cut.map(({ frame }) => frame)).toEqual(long.map((row) => Number(row['frame.number'])));
  });
});

describe('a trace of our own', () => {
  const [a, b, group] = ['10.0.0.1', '10.0.0.2', '239.1.1.1'].map(address);
  const data = new StagedRun().data(5, 63, { payloadBytes: 1400 });
  const dummy = encodeIpv4({ source: a, destination: group, protocol: 103, ttl: 0, payload: [] });
  const lanPruneDelay = {
    trackingSupport: true,
    propagationDelayMs: 500,
    overrideIntervalMs: 2500,
  };
  const timing = { maxResponseMs: 24_800, suppress: true, robustness: 3, queryIntervalMs: 60_000 };
  const joins = [sourceEntry('(*,G)', a), sourceEntry('(S,G)', b)];
  const groups = [
    { group: singleGroup(group), joins, prunes: [sourceEntry('(S,G,rpt)', a)] },
    { group: singleGroup(group + 1), joins: [], prunes: joins },
  ];
  const records = [
    { type: 'TO_EX', group, sources: [] },
    { type: 'ALLOW', group: group + 1, sources: [a, b] },
  ];

  /** What the corpus lacks. */
  const igmp = [
    { type: 'query', version: 3, group, ...timing, sources: [a, b] },
    { type: 'report', version: 3, records },
  ];
  const pim = [
    { type: 'hello', holdTimeSeconds: 105, lanPruneDelay, secondaryAddresses: [a, b] },
    { type: 'register', border: true, packet: data },
    { type: 'null-register', border: false, packet: dummy },
    { type: 'join-prune', upstreamNeighbour: b, holdTimeSeconds: 210, groups },
    { type: 'assert', ...groups[0], source: a, rpt: true, metricPreference: 110, metric: 20 },
  ];
  const path = file();

  beforeAll(() => {
    const writer = new TraceWriter(
      path,
      ['r1-r2', 'büro'].map((name) => ({ name, linkType: 1 })),
    );
    const payloads = [
      ...igmp.map((message) => ({ protocol: 2, payload: encodeMessage(message) })),
      ...pim.map((message) => ({ protocol: 103, payload: encodePim(message) })),
    ];
    for (const [id, fields] of payloads.entries()) {
      const packet = encodeIpv4({ source: a, destination: b, ttl: 1, id, ...fields });
      for (const piece of fragment(packet, 576)) {
        writer.write(id % 2, 1_797_849_600_250.125 + id, encodeEthernet(2, 4, piece));
      }
    }
    writer.close();
  });

  it('is read alike by tshark and by us, fragments and link names included', async () => {
    const messages = await expectAgreement(path);
    expect(messages).toHaveLength(igmp.length + pim.length);
    expect(messages[1].link).toBe('büro');
  });

  it('holds the nanoseconds that were written', () => {
    const [first] = tsharkFields(path, 'frame', ['frame.time_epoch']);
    expect(first['frame.time_epoch']).toEqual(['1797849600.250125000']);
  });

  it("gives up a tunnelled packet to a check's display filter", () => {
    const found = (sequence) => tsharkFields(path, displayFilter(0, sequence), ['frame.number']);
    expect(found(5)).toEqual([{ 'frame.number': ['4'] }]);
    expect(found(6)).toEqual([]);
  });
});

it('tshark and we read a DVMRP run alike, with masks of several lengths', async () => {
  const lab = readFileSync('topologies/dvmrp/lost-graft.yaml', 'utf8');
  const subnets = { 'src-a': '11.0.0.0/8', 'a-b': '12.16.0.0/12', 'b-c': '13.1.2.4/30' };
  const set = Object.entries(subnets).map(([link, subnet]) => `links.${link}.subnet=${subnet}`);
  const path = file();
  writeFileSync(path, (await simulate(lab, { set })).trace);
  const types = (await expectAgreement(path)).map(({ type }) => type);
  for (const type of ['probe', 'report', 'prune', 'graft', 'graft-ack']) {
    expect(types).toContain(`dvmrp.${type}`);
  }
});

it('tshark and we read a MOSPF run alike, with areas and a LAN', async () => {
  const lab = readFileSync('topologies/ospf/designated-router.yaml', 'utf8');
  const path = file();
  writeFileSync(path, (await simulate(lab, { set: ['links.src-a.area=1'] })).trace);
  const lsas = (await expectAgreement(path)).flatMap((message) => message.lsas ?? []);
  const types = new Set(lsas.map(({ type }) => type));
  expect(types).toEqual(new Set(['router', 'network', 'summary', 'group-membership']));
});

it('every message type of these protocols has a row', () => {
  const covered = PROTOCOLS.filter(({ key }) => ['igmp', 'pim', 'dvmrp', 'ospf'].includes(key));
  expect(Object.keys(ROWS).sort()).toEqual(covered.flatMap((each) => each.messageTypes).sort());
});

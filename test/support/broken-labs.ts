/**
 * Ways to break a lab of `topologies/` so that one of its checks is false or has no evidence. Whether
 * a way does that is worked out from the lab's text, and never from a run.
 */
import { parse } from 'yaml';
import { time } from '../../agents/core/units.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { allTopologies } from './labs.js';

const ms = (text) => time.parse(text);
const sendsOf = (lab) => lab.timeline.flatMap(({ send }) => send ?? []);
const linksOf = (lab, names) =>
  lab.links.filter(({ nodes }) => nodes.some((n) => names.includes(n)));
const isKind = (lab, name, kind) => lab.nodes[name].kind === kind;

/** With every default filled in, and workloads as entries of the timeline. */
export const LABS = allTopologies()
  .filter(({ isLong }) => !isLong)
  .map(({ path }) => parse(loadLab(path).resolvedYaml))
  .filter((lab) => lab.timeline?.some(({ send }) => send));

export function kindOf(check) {
  return Object.keys(check).find((key) => key !== 'name' && key !== 'during');
}

/** The `send`s that a check is about. One that names no flow is about all. */
function sendsFor(lab, value) {
  const names = [value.flow ?? value.flows ?? []].flat();
  const isNamed = ({ flow, set, count }) =>
    names.some((name) => [flow, set].includes(name) || (count && name.startsWith(`${flow}-`)));
  return sendsOf(lab).filter((send) => names.length === 0 || isNamed(send));
}

const sendersFor = (lab, value) => sendsFor(lab, value).map(({ host }) => host);

/** The check claims that a flow got somewhere, or is about what happened to it there. */
function needsTraffic(kind, value) {
  if (kind === 'delivery') return !('max-received' in value) || value['min-received'] > 0;
  if (kind === 'statistics') return !('min-loss' in value) && value['max-loss'] !== '100%';
  if (kind === 'tree') return value.links?.length > 0;
  return ['dscp', 'no-loop', 'lenient'].includes(kind);
}

/** The check claims that nodes exchanged something after time zero. */
function needsSignalling(kind, value, { during }) {
  if (kind === 'packets') return value.min > 0 && during && ms(during[0]) > 0;
  if (kind === 'reserved') return !/^0/.test(`${value.rate}`);
  return kind === 'told' || (kind === 'circuit' && value.count > 0);
}

/** The check is about a place that packets reach only through a router. */
function isBeyondRouter(lab, kind, value) {
  const first = linksOf(lab, sendersFor(lab, value));
  const near = first.flatMap(({ nodes }) => nodes);
  if (near.some((name) => isKind(lab, name, 'atm-switch'))) return false;
  if (kind === 'delivery') return !near.includes(value.host);
  if (kind === 'statistics') return first.every(({ nodes }) => nodes.length === 2);
  const links = [value.links ?? value.link ?? []].flat();
  return kind === 'no-loop' || links.some((link) => !first.some(({ name }) => name === link));
}

function withLinksDown(lab, links) {
  const cuts = links.map(({ name }) => ({ at: '0s', 'link-down': name }));
  return { ...lab, timeline: [...cuts, ...lab.timeline.filter((entry) => !entry['link-up'])] };
}

/** Each gives the broken lab, or nothing if it would leave the check's claim true. */
export const BREAKS = {
  'cut off the senders': (lab, kind, value) =>
    needsTraffic(kind, value) && withLinksDown(lab, linksOf(lab, sendersFor(lab, value))),

  'cut off the receiver': (lab, kind, value) =>
    needsTraffic(kind, value) &&
    value.host !== undefined &&
    withLinksDown(lab, linksOf(lab, [value.host])),

  'cut every link': (lab, kind, value, check) =>
    needsSignalling(kind, value, check) && withLinksDown(lab, lab.links),

  'a TTL of 1': (lab, kind, value) =>
    needsTraffic(kind, value) &&
    kind !== 'lenient' &&
    isBeyondRouter(lab, kind, value) && {
      ...lab,
      timeline: lab.timeline.map((entry) =>
        entry.send ? { ...entry, send: { ...entry.send, ttl: 1 } } : entry,
      ),
    },

  'no join until the end': (lab, kind, value) =>
    needsTraffic(kind, value) &&
    ['delivery', 'statistics'].includes(kind) &&
    sendsFor(lab, value).every(({ to }) => !(to in lab.nodes)) && {
      ...lab,
      duration: `${ms(lab.duration) + 1000}ms`,
      timeline: lab.timeline
        .filter(({ leave }) => !leave)
        .map((entry) => (entry.join ? { ...entry, at: `${ms(lab.duration) + 1000}ms` } : entry)),
    },

  'an empty window': (lab, kind, _, check) => {
    const endMs = ms(lab.duration);
    const during = [`${endMs + 4000}ms`, `${endMs + 5000}ms`];
    const isOfFlows = ['delivery', 'statistics', 'tree', 'dscp', 'no-loop', 'lenient', 'told'];
    return (
      isOfFlows.includes(kind) && { ...lab, duration: during[1], expect: [{ ...check, during }] }
    );
  },

  'another version of IGMP': (lab, kind, value) =>
    kind === 'packets' &&
    value.where?.records !== undefined &&
    value.max === 0 && { ...lab, protocols: { ...lab.protocols, igmp: { version: 2 } } },

  'a reading at time zero': (lab, kind) =>
    kind === 'no-leak' && { ...lab, expect: [{ 'no-leak': { at: '0s' } }] },

  'a member that stays': (lab, kind) => {
    const host = Object.keys(lab.nodes).find((name) => isKind(lab, name, 'host'));
    const join = { host, group: '239.9.9.9' };
    return kind === 'no-leak' && { ...lab, timeline: [{ at: '1ms', join }] };
  },
};

/** Each lab with one check: its own, laxer forms of those, and the kinds that no lab there has. */
export function subjects(plugin) {
  return LABS.flatMap((lab) => {
    const [{ flow, count }] = sendsOf(lab);
    const lax = (lab.expect ?? []).flatMap(({ delivery, during }) => {
      if (!delivery || !needsTraffic('delivery', delivery)) return [];
      const { flow: flows, host } = delivery;
      const bounds = [{ 'max-duplicates': 1e6 }, { 'max-lost': 1e6 }, { 'max-delay': '1h' }];
      return [
        ...bounds.map((bound) => ({ delivery: { flow: flows, host, ...bound }, during })),
        { statistics: { flows, host, 'max-duplicates': 1e6 }, during },
      ];
    });
    const isVersion3 = !/"version":[12]/.test(JSON.stringify([lab.nodes, lab.protocols]));
    const where = { records: { group: '239.9.9.9' } };
    const hasReports = isVersion3 && lab.timeline.some(({ join }) => join);
    const silence = hasReports ? [{ packets: { type: 'igmp.report', where, max: 0 } }] : [];
    const checks = [...(lab.expect ?? []), ...lax, ...silence, { 'no-loop': {} }];
    return [
      ...checks.map((check) => ({ ...lab, expect: [check] })),
      { ...lab, timeline: [], expect: [{ 'no-leak': { at: lab.duration } }] },
      { ...lab, plugins: [plugin], expect: [{ lenient: { flow: count ? `${flow}-1` : flow } }] },
    ];
  });
}

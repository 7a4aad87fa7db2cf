import { defineProtocol, time, z } from 'mcast-testbed/plugin';
import { createAgent } from './agent.mjs';
import { decodeJoin, dotted, IP_PROTOCOL } from './messages.mjs';
import { silence } from './silence.mjs';

const beeline = defineProtocol({
  key: 'beeline',
  runsOn: ['router'],
  routes: 'multicast',
  defaults: (timers) => ({ refresh: timers === 'fast' ? '1s' : '30s' }),
  settings: () => z.object({ refresh: time.refine((ms) => ms >= 10, 'expected 10ms or more') }),
  ipProtocol: IP_PROTOCOL,
  messageFields: { 'beeline.join': { source: { kind: 'address' }, group: { kind: 'address' } } },
  describe(packet) {
    const join = decodeJoin(packet);
    if (!join.ok) return join;
    return { ok: true, value: { type: 'beeline.join', fields: dotted(join.value) } };
  },
  createAgent,
});

export default { protocols: [beeline], checks: [silence] };

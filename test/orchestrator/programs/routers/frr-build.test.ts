import { expect, it } from 'vitest';
import { frrBuildOf } from '../../../../orchestrator/programs/routers/frr-build.js';

const version = (number, options) => {
  const words = options.split(' ').map((word) => `'${word}'`);
  return `zebra version ${number}\nconfigured with:\n\t${words.join(' ')}\n`;
};

it.each([
  [
    '--prefix=/usr --sysconfdir=/etc --localstatedir=/var --runstatedir=/run',
    ['/etc/frr', '/run/frr', '/var/lib/frr'],
  ],
  ['--enable-pimd', ['/usr/local/etc/frr', '/usr/local/var/run/frr', '/usr/local/var/lib/frr']],
  [
    '--localstatedir=/var --sysconfdir=/etc/frr/ --localstatedir=/srv/run/frr',
    ['/etc/frr', '/srv/run/frr', '/srv/lib/frr'],
  ],
  [
    '--prefix /opt/r --sysconfdir=$prefix/conf',
    ['/opt/r/conf/frr', '/opt/r/var/run/frr', '/opt/r/var/lib/frr'],
  ],
])('knows the folders of an FRR 10 that was configured with %s', (options, expected) => {
  const [configuration, sockets, state] = expected;
  expect(frrBuildOf(version('10.3', options))).toEqual({
    folders: { configuration, sockets, state },
    usesMgmtd: true,
  });
});

it.each([
  ['is older', version('9.1', '--prefix=/opt')],
  ['does not say where its sockets would go', 'zebra version 10.3\n'],
  ['says nothing', ''],
])('starts no mgmtd for an FRR that %s', (_, text) => {
  expect(frrBuildOf(text)).toMatchObject({ folders: { sockets: '/run/frr' }, usesMgmtd: false });
});

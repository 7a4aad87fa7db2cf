import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createSocketServer } from 'node:net';
import { join } from 'node:path';
import { scratch } from './testbed.js';

/**
 * Answers as a Docker daemon that has no image and no container would. `routes` adds to that: it
 * maps `METHOD /path` to a function of the response and the URL.
 */
export async function mockDocker(onTestFinished, routes) {
  const all = {
    'GET /version': (response) => reply(response, 200, { ApiVersion: '1.41' }),
    'GET /containers/json': (response) => reply(response, 200, []),
    ...routes,
  };
  const requests = [];
  const server = createServer((request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const key = `${request.method} ${url.pathname}`;
    requests.push(key);
    request.resume().on('end', () => {
      if (all[key]) all[key](response, url);
      else reply(response, 404, { message: `nothing at ${url.pathname}` });
    });
  });
  const socketPath = join(scratch(), 'docker.sock');
  await once(server.listen(socketPath), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { host: `unix://${socketPath}`, requests };
}

/** Another socket to a test's daemon. After `cut`, the daemon seems to have died. */
export async function relayTo(host) {
  const sockets = [];
  const server = createSocketServer((near) => {
    const far = connect(host.replace('unix://', ''));
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  const socketPath = join(scratch(), 'relay.sock');
  await once(server.listen(socketPath), 'listening');
  const cut = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { host: `unix://${socketPath}`, cut };
}

/** Each value is a line of JSON. */
export function reply(response, status, ...values) {
  response.writeHead(status, { 'Content-Type': 'application/json' });
  response.end(values.map((value) => `${JSON.stringify(value)}\r\n`).join(''));
}

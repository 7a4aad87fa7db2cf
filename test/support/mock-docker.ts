import { once } from 'node:events';
import { createServer } from 'node:http';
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

/** Each value is a line of JSON. */
export function reply(response, status, ...values) {
  response.writeHead(status, { 'Content-Type': 'application/json' });
  response.end(values.map((value) => `${JSON.stringify(value)}\r\n`).join(''));
}

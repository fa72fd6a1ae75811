// A home with a source whose answer the test writes, in the shape that hcloud prints.
import { homeWith } from './home';

export const server = (id, name, ip: string | null = `192.0.2.${id}`, more = {}) => ({
  id,
  name,
  status: 'running',
  public_net: { ipv4: ip && { ip } },
  private_net: [],
  labels: {},
  ...more,
});

export function homeWithSource(files: Parameters<typeof homeWith>[0] = {}, ...flags: string[]) {
  const home = homeWith(files);
  const answer = (content, name = 'cloud') =>
    home.write(`../${name}.answer`, typeof content === 'string' ? content : JSON.stringify(content));
  const addSource = (name, ...more: string[]) =>
    home.ok('source', 'add', name, '--from', 'hetzner', '--run', `cat ${name}.answer`, ...more);
  addSource('cloud', ...flags);
  return Object.assign(home, {
    answer,
    addSource,
    /** Gives the source's entry of the JSON. */
    sync(content, ...more: string[]) {
      answer(content);
      return home.json('sync', 'cloud', ...more)[0];
    },
    addresses: () =>
      Object.fromEntries(Object.values<Record<string, string>>(home.hosts()).map((host) => [host.name, host.hostname])),
    byHand: (from, to, file = 'sshm-sources/cloud.conf') => home.write(file, home.read(file).replace(from, to)),
  });
}

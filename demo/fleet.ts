// The demo's made-up hosts.

export type Behaviour = 'up' | 'down' | 'changed-key' | 'web-server' | 'old-key-exchange';

export interface DemoHost {
  readonly name: string;
  readonly hostname: string;
  readonly port?: number;
  readonly file: 'config' | 'work.conf';
  readonly tags: string;
  readonly behaviour: Behaviour;
  readonly lines: readonly string[];
  readonly comment?: string;
  /** Hours since the last login, and how many there were. */
  readonly logins?: readonly [hoursAgo: number, count: number];
}

const work = (name: string, tags: string, rest: Partial<DemoHost> = {}): DemoHost => {
  // The toy gate cannot say why a host is down, so those are reached directly.
  const isBehindGate = !rest.file && name !== 'gate' && rest.behaviour !== 'down';
  const lines = [...(rest.lines ?? []), ...(isBehindGate ? ['ProxyJump gate'] : [])];
  return { name, hostname: `${name}.example.test`, tags, file: 'work.conf', behaviour: 'up', ...rest, lines };
};
const own = (name: string, tags: string, rest: Partial<DemoHost> = {}): DemoHost =>
  work(name, tags, { file: 'config', ...rest });

export const FLEET: readonly DemoHost[] = [
  work('gate', 'prod, pinned', { comment: 'The way into the data centre', logins: [0.2, 212] }),
  work('web-1', 'prod, web', { lines: ['User deploy'], logins: [2, 48] }),
  work('web-2', 'prod, web', { lines: ['User deploy'], logins: [26, 31] }),
  work('web-3', 'prod, web', { lines: ['User deploy'], behaviour: 'down' }),
  work('web-10', 'prod, web', { lines: ['User deploy'] }),
  work('db-main', 'prod, db', {
    hostname: 'pg1.dc.example.test',
    lines: ['User postgres'],
    comment: 'The primary. Backups run at 02:00.',
    logins: [5, 17],
  }),
  work('db-replica', 'prod, db', { hostname: 'pg2.dc.example.test', lines: ['User postgres'], logins: [80, 4] }),
  work('db-old', 'db, stopped', {
    hostname: 'pg0.dc.example.test',
    lines: ['User postgres'],
    behaviour: 'down',
    comment: 'To be retired',
  }),
  work('cache-1', 'prod', { hostname: 'redis.example.test' }),
  work('queue', 'prod', { hostname: 'mq.example.test', logins: [400, 2] }),
  work('staging-web', 'staging, web', { hostname: 'web.stg.example.test', lines: ['User deploy'], logins: [7, 66] }),
  work('staging-db', 'staging, db', {
    hostname: 'pg.stg.example.test',
    lines: ['User postgres'],
    behaviour: 'changed-key',
    comment: 'Rebuilt last night',
  }),
  work('ci-runner-1', 'ci', { hostname: 'ci1.example.test', lines: ['User ci'] }),
  work('ci-runner-2', 'ci', { hostname: 'ci2.example.test', lines: ['User ci'], behaviour: 'down' }),
  work('metrics', 'tools', { behaviour: 'web-server' }),
  own('nas', 'home', { lines: ['User admin'], logins: [50, 23] }),
  own('pi-garden', 'home', { hostname: 'pi.example.test', lines: ['User pi'], behaviour: 'down', logins: [2200, 9] }),
  own('switch', 'home', {
    lines: ['User admin'],
    behaviour: 'old-key-exchange',
    comment: 'Too old for a current ssh. "sshm doctor switch --fix" mends that.',
  }),
  own('blog', 'vps', { port: 2222, logins: [170, 12] }),
  own('backup', 'vps, hidden'),
];

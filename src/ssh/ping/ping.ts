// name → settings and jump chain → a link (socket, jump host or ProxyCommand) → a handshake → a verdict.

import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { isIP } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { type Destination, destinationFault, formatDestination, parseJumps } from '../../config/address';
import type { Config } from '../../config/model';
import { causeOf, SshmError } from '../../errors';
import { Budget } from '../../store/budget';
import { type Effective, effectiveSettings, expandTokens } from '../effective';
import { PENALTY_SECONDS, serverAt } from '../login/penalty';
import { LOGINS_PER_SERVER, Slots, shared } from '../slots';
import { Answers } from './answers';
import { exchangeBySsh, showToSsh } from './ask-ssh';
import { MOST_ENDPOINTS, spreadOut } from './clones';
import { chainKey, Gateways, type Hop } from './gateways';
import { algorithmsFor, type Exchange, exchangeInProcess, type Greeting, type Link } from './handshake';
import {
  fingerprintsIn,
  isCertificate,
  type Judgement,
  judgeKey,
  type Known,
  KnownHosts,
  needsSshToAsk,
  needsSshToJudge,
  notChecked,
} from './known-hosts';
import { childLink, socketLink } from './links';
import { NameResolver } from './names';
import { typeOfKey } from './packets';
import { type Probe, Prober } from './prober';
import { proxyCommandWords, wayOf } from './proxy-command';
import { Turns } from './turns';
import { hungUp, refusalIn, type Verdict, verdictOn } from './verdict';

export interface PingResult extends Verdict {
  readonly name: string;
}

export interface PingOptions {
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  onResult(result: PingResult): void;
}

const HOSTS_IN_HAND = 2000;
const WRITE_BUDGET_EVERY_MS = 3000;
const HANGS_UP = `it hangs up at once, as an sshd does that is penalising this address; wait about ${PENALTY_SECONDS} s`;

/** Who leads the key exchange. Hosts at one endpoint share a handshake where `id` is the same. */
interface Asker {
  readonly id: string;
  readonly isSsh: boolean;
  readonly exchange: Exchange;
  readonly filed: readonly string[];
}

/** Whether the installed ssh may get further than our own handshake did, or be shown another key. */
function isInconclusive({ key, offered }: Greeting, { keys }: Known): boolean {
  if (!offered) return false;
  if (!key) return true;
  const certified = offered
    .filter(isCertificate)
    .map((each) => each.replace(/-cert-.*/, '').replace(/^rsa-.*/, 'ssh-rsa'));
  return (
    certified.length > 0 &&
    keys.some(({ marker, type }) => marker || type !== typeOfKey(key) || !certified.includes(type))
  );
}

function algorithmsWanted(known: Known | undefined): ReturnType<typeof algorithmsFor> {
  return algorithmsFor(known?.keys.filter(({ marker }) => !marker).map(({ type }) => type) ?? []);
}

/** Whether a remembered key is of another type than the server would show now that known_hosts has changed. */
function isOtherType(host: Effective, known: Known, key: Buffer, offered: readonly string[] = []): boolean {
  if (!known.keys.length || isCertificate(typeOfKey(key)) || host.value('hostkeyalgorithms')) return false;
  const wanted = algorithmsWanted(known).find((each) => offered.includes(each));
  return wanted !== undefined && wanted.replace(/^rsa-.*/, 'ssh-rsa') !== typeOfKey(key);
}

class Pinger {
  private readonly names: NameResolver;
  private readonly gateways: Gateways;
  private readonly knownHosts: KnownHosts;
  private readonly settings = new Map<string, Promise<Effective>>();
  private readonly greetings = new Map<string, Promise<Greeting>>();
  private readonly answers: Answers;
  private readonly turns: Turns;
  private readonly prober: Prober;
  private readonly servers = new Slots(LOGINS_PER_SERVER);
  private readonly askingSsh = new Slots(8);

  constructor(
    private readonly config: Config,
    private readonly options: PingOptions,
    hosts: number,
    allStarted: Promise<void>,
  ) {
    this.answers = new Answers(config.machine);
    this.turns = new Turns(new Budget(config.machine), options.signal);
    if (hosts > MOST_ENDPOINTS) this.turns.budget.deferWrites(WRITE_BUDGET_EVERY_MS);
    this.prober = new Prober(this.turns, this.answers, { ...options, hosts, allStarted });
    this.names = new NameResolver(options.timeoutMs);
    this.knownHosts = new KnownHosts(config.machine);
    this.gateways = new Gateways(config, options.timeoutMs, this.servers, this.turns, this.knownHosts);
  }

  private settingsOf(destination: Destination): Promise<Effective> {
    const fault = destinationFault(destination.host);
    if (fault) throw new SshmError(`ssh does not take the name "${destination.host}": it ${fault}`);
    const ask = (): Promise<Effective> => {
      this.options.signal.throwIfAborted();
      return effectiveSettings(this.config, destination);
    };
    return shared(this.settings, formatDestination(destination), () => this.askingSsh.within('', ask));
  }

  private async hopsTo(host: Effective, passed: readonly string[] = []): Promise<Hop[]> {
    const jumps = host.value('proxyjump');
    if (!jumps) return [];
    if (passed.includes(host.name) || passed.length > 16)
      throw new SshmError(`its jump hosts go round in a loop at ${host.name}`);
    const destinations = parseJumps(expandTokens(jumps, host, this.config.machine)) ?? [];
    const hops = await Promise.all(
      destinations.map(async (destination) => ({ destination, settings: await this.settingsOf(destination) })),
    );
    return hops[0] ? [...(await this.hopsTo(hops[0].settings, [...passed, host.name])), ...hops] : [];
  }

  /** Aliases of one endpoint share the handshake. `server` is whose patience it tries. */
  private greet(
    server: string,
    { id, exchange, filed }: Asker,
    probe: Omit<Probe, 'exchange' | 'filed'>,
  ): Promise<Greeting> {
    return shared(this.greetings, `${probe.endpoint} ${id}`, () =>
      this.servers.within(server, () => this.prober.greet({ ...probe, exchange, filed })),
    );
  }

  private async greetDirectly(host: Effective, asker: Asker): Promise<Greeting | Verdict> {
    const found = await this.names.addressesOf(host.hostname);
    if (typeof found === 'string') return { status: 'offline', detail: found };
    const family = { inet: 4, inet6: 6 }[host.value('addressfamily')?.toLowerCase() ?? ''];
    const from = isIP(host.value('bindaddress') ?? '') ? host.value('bindaddress') : undefined;
    let greeting: Greeting | undefined;
    // As ssh does, each address in turn until one answers.
    for (const address of found.filter((each) => !family || isIP(each) === family)) {
      const { port } = host;
      const server = serverAt(address, port);
      const endpoint = from ? `${server} from ${from}` : server;
      greeting = await this.greet(server, asker, {
        endpoint,
        address,
        port,
        open: () => socketLink(address, port, from),
      });
      if (greeting.isConnected) break;
    }
    return greeting ?? { status: 'offline', detail: 'no such name in its AddressFamily' };
  }

  private async greetByCommand(host: Effective, asker: Asker, template: string): Promise<Greeting | Verdict> {
    if (/yes|true/i.test(host.value('proxyusefdpass') ?? ''))
      return { status: 'unknown', detail: 'ProxyUseFdpass cannot be probed' };
    const { hostname: address, port } = host;
    const command = expandTokens(template, host, this.config.machine, host.value('hostkeyalias'));
    const [program = '', ...args] = proxyCommandWords(command, process.platform, process.env.SHELL);
    // A command may hold a secret, so it is stored only as a hash.
    const nameOf = (text: string): string => `command ${createHash('sha256').update(text).digest('base64')}`;
    const via = nameOf(wayOf(command, address, port));
    const login = await this.turns.logIn(
      via,
      // Two commands that run ssh may well lead to one server.
      /\bssh(\.exe)?"?\s/.test(command) ? [via, 'commands that run ssh'] : [via],
      () =>
        this.greet(via, asker, { endpoint: nameOf(command), address, port, via, open: () => childLink(program, args) }),
      ({ banner, ending }) => (banner || !ending ? undefined : hungUp(ending) ? HANGS_UP : refusalIn(ending)),
    );
    if ('outcome' in login) {
      const { banner, ending = '' } = login.outcome;
      return !banner && hungUp(ending)
        ? { status: 'unknown', detail: `the host on the way: ${HANGS_UP}` }
        : login.outcome;
    }
    return { status: 'unknown', detail: `the host on the way: ${login.refusal.cause}`, rememberedAt: login.refusal.at };
  }

  private async reach(host: Effective, asker: Asker): Promise<Greeting | Verdict> {
    const template = host.value('proxycommand');
    if (template) return this.greetByCommand(host, asker, template);
    const hops = await this.hopsTo(host);
    if (!hops.length) return this.greetDirectly(host, asker);
    const gateway = await this.gateways.through(hops);
    if (!gateway.isOpen) return gateway;
    // The same address may well be the same server, whichever way leads to it.
    const { hostname: address, port } = host;
    const [server, via] = [serverAt(address, port), chainKey(hops)];
    const open = (): Link => gateway.linkTo(address, port);
    return this.greet(server, asker, { endpoint: `${via} ${server}`, address, port, via, open });
  }

  private askerFor(host: Effective, known: Known | undefined, isSsh: boolean): Asker {
    const algorithms = algorithmsWanted(known);
    const filed = fingerprintsIn(known);
    if (!isSsh) return { id: `${algorithms}`, isSsh, filed, exchange: exchangeInProcess(algorithms) };
    const choices = ['hostkeyalgorithms', 'kexalgorithms', 'ciphers', 'macs', 'knownhostscommand'].map(host.value);
    const onFile = new Set(known?.keys.map(({ marker, type }) => marker || type));
    return { id: `ssh ${choices} ${[...onFile]}`, isSsh, filed, exchange: exchangeBySsh(this.config, host) };
  }

  private async judge(
    host: Effective,
    known: Known | undefined,
    { key, judged, ending, offered, rememberedAt }: Greeting,
  ): Promise<Judgement> {
    if (!known) return { status: 'online', detail: '' };
    if (judged && (judged.name === host.name || !key)) return judged;
    if (!key) return notChecked(ending || 'the handshake did not finish');
    if (rememberedAt && isOtherType(host, known, key, offered))
      return { status: 'unknown', detail: 'it was up, but its key of the type on file has not been seen yet' };
    if (!needsSshToJudge(host, known, key)) return judgeKey(key, known);
    return this.askingSsh.within('', () => {
      this.options.signal.throwIfAborted();
      return showToSsh(this.config, host, key, this.options.timeoutMs);
    });
  }

  async ping(name: string): Promise<Verdict> {
    try {
      const host = await this.settingsOf({ host: name, user: undefined, port: undefined });
      const known = this.knownHosts.of(host);
      const asker = this.askerFor(host, known, known !== undefined && needsSshToAsk(host, known));
      let outcome = await this.reach(host, asker);
      if (known && !asker.isSsh && !('status' in outcome) && isInconclusive(outcome, known))
        outcome = await this.reach(host, this.askerFor(host, known, true));
      if ('status' in outcome)
        return { status: outcome.status, detail: outcome.detail, rememberedAt: outcome.rememberedAt };
      return verdictOn(outcome, await this.judge(host, known, outcome));
    } catch (error) {
      return { status: 'unknown', detail: causeOf(error) };
    }
  }

  close(): void {
    this.answers.save();
    this.turns.budget.save();
    this.names.close();
    this.gateways.close();
  }
}

/** Results come as they are known. After a cancel none come, and no child is left. */
export async function pingHosts(config: Config, names: readonly string[], options: PingOptions): Promise<void> {
  const { signal, onResult } = options;
  let noteAllStarted = (): void => {};
  const allStarted = new Promise<void>((resolve) => {
    noteAllStarted = resolve;
  });
  const pinger = new Pinger(config, options, names.length, allStarted);
  setMaxListeners(0, signal);
  signal.addEventListener('abort', () => pinger.close());
  const queue = (names.length > MOST_ENDPOINTS ? spreadOut(names) : names).values();
  const work = async (): Promise<void> => {
    for (const name of queue) {
      const verdict = await pinger.ping(name);
      if (signal.aborted) return;
      onResult({ name, ...verdict });
    }
  };
  const workers: Promise<void>[] = [];
  // In batches, so that the keyboard and the first sockets get their turn.
  while (workers.length < Math.min(HOSTS_IN_HAND, names.length)) if (workers.push(work()) % 50 === 0) await delay(0);
  setImmediate(noteAllStarted);
  await Promise.all(workers);
  pinger.close();
}

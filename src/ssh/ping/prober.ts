// Handshakes, within what servers tolerate: so many at once, and so many before a penalty.
import { setTimeout as delay } from 'node:timers/promises';
import { BUDGET_SECONDS } from '../../store/budget';
import { pauseAfter, TRIES_WHEN_DROPPED } from '../login/batch';
import { COST, PENALTY_SECONDS, serverAt, serverWithKey, wasTurnedAway } from '../login/penalty';
import { LOGINS_PER_SERVER, Slots } from '../slots';
import type { Answers } from './answers';
import { type Exchange, type Greeting, handshake, type Link } from './handshake';
import { NO_ROOM, type Turns } from './turns';
import { wasDropped } from './verdict';

export interface Probe {
  /** The way and the place that it leads to. */
  readonly endpoint: string;
  readonly address: string;
  readonly port: number;
  /** The jump hosts or the command on the way. */
  readonly via?: string;
  /** The keys that known_hosts expects there. */
  readonly filed: readonly Buffer[];
  readonly exchange: Exchange;
  open(): Link;
}

const PROBES_AT_ONCE = 64;
const PROBES_PER_JUMP_HOST = process.platform === 'win32' ? LOGINS_PER_SERVER : 16;
const STRANGERS_AT_ONCE = 8;
const LARGE_PING = 100;
const CONNECTS_WITHIN_MS = 250;

/** OpenSSH from 9.8, or one that hides its release. */
export function mayPenalise(banner: string | undefined): boolean {
  if (!banner?.includes('OpenSSH')) return false;
  const [, major, minor] = /OpenSSH\D*(\d+)\.(\d+)/.exec(banner) ?? [];
  return !major || Number(major) * 100 + Number(minor) >= 908;
}

/** One sshd may listen on several ports too, hence the name with port 0. */
const namesOfKey = (key: Buffer, port: number): string[] => [serverWithKey(key, port), serverWithKey(key, 0)];

export class Prober {
  private readonly probes = new Slots(PROBES_AT_ONCE);
  private readonly queues = new Slots(PROBES_AT_ONCE);
  private readonly jumpHosts = new Slots(PROBES_PER_JUMP_HOST);
  private readonly connecting = new Set<Probe>();
  private readonly keysSeen = new Set<string>();
  /** How many strangers in a row were not a server that we had met. */
  private distinct = 0;

  constructor(
    private readonly turns: Turns,
    private readonly answers: Answers,
    private readonly options: { timeoutMs: number; signal: AbortSignal; hosts: number },
  ) {}

  async greet(probe: Probe): Promise<Greeting> {
    const { budget } = this.turns;
    const server = [serverAt(probe.address, probe.port)];
    for (let tries = 1; ; tries++) {
      const greeting = await this.queues.within(`${probe.port}`, () => this.inTurn(probe));
      if (greeting.rememberedAt) return greeting;
      if (wasTurnedAway(greeting.said) && !greeting.banner) {
        // An sshd over its MaxStartups says the same, which may be our doing, or that of another sshm.
        const isBusy =
          [...this.connecting].some(({ address, port }) => port === probe.port || address === probe.address) ||
          (tries < 3 && budget.spent(server) > LOGINS_PER_SERVER);
        const marked = budget.penalisedFor(server);
        if (marked || !isBusy || tries >= TRIES_WHEN_DROPPED) {
          if (!marked) await budget.markPenalised(server, PENALTY_SECONDS);
          return { ...greeting, penaltySeconds: marked || PENALTY_SECONDS };
        }
      } else if (!wasDropped(greeting) || tries >= (greeting.said ? 3 : 1) * TRIES_WHEN_DROPPED) {
        if (greeting.banner && budget.penalisedFor(server)) await budget.markPenalised(server, 0);
        if (!this.options.signal.aborted) this.answers.note(probe.endpoint, greeting);
        return greeting;
      }
      await delay(pauseAfter(tries), undefined, { signal: this.options.signal });
    }
  }

  /**
   * A stranger is an endpoint whose key we do not know, so it may be any server. Strangers at one port or address share
   * a budget, and each is paid back once it proves to be a server of its own.
   */
  private async inTurn(probe: Probe): Promise<Greeting> {
    const { endpoint, address, port, filed, via } = probe;
    const { budget } = this.turns;
    for (;;) {
      const last = this.answers.lastOf(endpoint);
      const keys = last?.key ? [last.key] : filed;
      const own = [serverAt(address, port), ...keys.flatMap((key) => namesOfKey(key, port))];
      const pools = keys.length ? [] : [`strangers on port ${port}`, `strangers at ${address}`];
      const isFree = last !== undefined && !mayPenalise(last.banner);
      const booked = isFree ? [] : [...own, ...pools];
      const attempt = async (): Promise<Greeting | number> => {
        const widening = this.options.hosts > LARGE_PING ? Math.min(this.distinct, PROBES_AT_ONCE) : 0;
        const limit = pools.length ? STRANGERS_AT_ONCE + widening : BUDGET_SECONDS;
        const wait = isFree ? 0 : await budget.reserve(booked, COST.noLogin, limit);
        return wait || this.connect(probe, isFree ? [] : own, isFree ? [] : pools);
      };
      const inSlot = (): Promise<Greeting | number> => this.probes.within('', attempt);
      const outcome = await (via ? this.jumpHosts.within(via, inSlot) : inSlot());
      if (typeof outcome !== 'number') return outcome;
      this.answers.refresh();
      const remembered = this.answers.lastOf(endpoint);
      if (remembered?.key && mayPenalise(remembered.banner) && !budget.penalisedFor(own)) return remembered;
      if (!(await this.turns.pause(booked, outcome))) throw new Error(NO_ROOM);
    }
  }

  /** Shakes hands, and then moves what was booked to the server that has answered. */
  private async connect(probe: Probe, own: readonly string[], pools: readonly string[]): Promise<Greeting> {
    const { timeoutMs, signal } = this.options;
    const { budget } = this.turns;
    signal.throwIfAborted();
    const link = probe.open();
    let held = [...own, ...pools];
    const release = (names: readonly string[]): Promise<void> | undefined => {
      const due = held.filter((name) => names.includes(name));
      held = held.filter((name) => !names.includes(name));
      if (due.some((name) => pools.includes(name))) this.distinct++;
      return due.length ? this.turns.refund(due, COST.noLogin) : undefined;
    };
    // Dead and silent hosts must not hold up the others.
    let hasSpoken = false;
    link.input.once('data', () => {
      hasSpoken = true;
    });
    const timers = [
      setTimeout(() => probe.via || link.isConnected() || release(held), CONNECTS_WITHIN_MS),
      setTimeout(() => hasSpoken || release(held), 4 * CONNECTS_WITHIN_MS),
    ];
    this.connecting.add(probe);
    const greeting = await handshake(link, probe.exchange, timeoutMs, signal);
    this.connecting.delete(probe);
    timers.forEach(clearTimeout);
    if (!mayPenalise(greeting.banner)) {
      void release(held);
      return greeting;
    }
    const keyNames = greeting.key ? namesOfKey(greeting.key, probe.port) : [];
    const [, identity = greeting.banner as string] = keyNames;
    const isMet = this.keysSeen.has(identity) || budget.spent(keyNames) > 0;
    this.keysSeen.add(identity);
    if (isMet && pools.length) this.distinct = 0;
    const unbooked = [serverAt(probe.address, probe.port), ...keyNames].filter((name) => !held.includes(name));
    await Promise.all([unbooked.length && budget.charge(unbooked, COST.noLogin), isMet || release(pools)]);
    return greeting;
  }
}

// A short cut for the usual host: one block of plain lines, plus what general blocks give it. It builds no line objects,
// which is most of the time at 10,000 hosts. For any other host it gives nothing, and the full resolution is used; a
// property test holds the two to the same answers.
import { keywordFor } from '../config/keywords';
import { appliesToAll, type Block, type Config, type Run } from '../config/model';
import { irregularSections } from '../config/plain';
import { mentionsCanonicalization } from '../config/resolve';
import type { Section, SourceFile } from '../config/scan';
import { expandHostname } from '../config/settings';
import { allTagsOf } from '../config/tags';
import { applies, type Gift, giftOf, passes } from './gifts';
import type { Host } from './host';

// Keeps the regular expression's stack small.
const LONGEST_BLOCK = 64 * 1024;

class ShortCut {
  private readonly giftOfRun = new Map<Run, Gift | undefined>();
  private readonly giftsOfRuns = new Map<readonly Run[], Gift[] | null>();
  private readonly isOpen: boolean;
  private file: SourceFile | undefined = undefined;
  private irregular: ReadonlySet<Section> = new Set();

  constructor(readonly config: Config) {
    this.isOpen = !config.wantsFinalPass && !mentionsCanonicalization(config);
  }

  /** The host's one run, if it is plain. */
  ownRun(name: string): Run | undefined {
    const run = this.isOpen ? this.config.index.onlyRun(name) : undefined;
    if (run === undefined || run.section.alias !== name || name.startsWith('-')) return undefined;
    if (run.section.end - run.section.start > LONGEST_BLOCK) return undefined;
    if (run.section.file !== this.file) {
      this.file = run.section.file;
      this.irregular = irregularSections(this.file);
    }
    const { parent } = run.block as Block;
    return !this.irregular.has(run.section) && (parent === undefined || appliesToAll(parent)) ? run : undefined;
  }

  /** Nothing where a block of another kind has a say. */
  gifts(name: string): Gift[] | null {
    const runs = this.config.index.unnamed(name);
    let gifts = this.giftsOfRuns.get(runs);
    if (gifts === undefined) {
      for (const run of runs) if (!this.giftOfRun.has(run)) this.giftOfRun.set(run, giftOf(this.config, run));
      const all = runs.map((run) => this.giftOfRun.get(run));
      gifts = all.every((gift) => gift !== undefined) ? all : null;
      this.giftsOfRuns.set(runs, gifts);
    }
    return gifts;
  }
}

const shortCuts = new WeakMap<Config, ShortCut>();

function shortCutFor(config: Config): ShortCut {
  let shortCut = shortCuts.get(config);
  if (shortCut === undefined) {
    shortCut = new ShortCut(config);
    shortCuts.set(config, shortCut);
  }
  return shortCut;
}

const NEXT_SETTING = /(?:[ \t\r]*(?:#[^\n]*)?\n)*[ \t]*(\w+)[ \t]+(\S+)/y;
const NOTHING: readonly string[] = [];

export function plainHost(config: Config, name: string): Host | undefined {
  const shortCut = shortCutFor(config);
  const own = shortCut.ownRun(name);
  const gifts = own === undefined ? null : shortCut.gifts(name);
  if (own === undefined || gifts === null) return undefined;
  const { section } = own;
  const { text } = section.file;
  let hostname = '';
  let user = '';
  let port = '';
  let identity = '';
  let proxyJump = '';
  let proxyCommand = '';
  let hasProxy = false;
  let options = '';
  let isOwnDue = true;
  for (let at = 0; at < gifts.length || isOwnDue; ) {
    const gift = at < gifts.length ? (gifts[at] as Gift) : undefined;
    if (gift !== undefined && !(isOwnDue && gift.run.order > own.order)) {
      at++;
      if (
        gift.tests.length
          ? !passes(gift, name, hostname, user || config.machine.account().name)
          : !gift.isSure && !applies(gift, name)
      )
        continue;
      if (gift.hasOtherCriteria) return undefined;
      hostname ||= gift.hostname;
      user ||= gift.user;
      port ||= gift.port;
      identity ||= gift.identity;
      if (hasProxy) continue;
      ({ hasProxy, proxyJump, proxyCommand } = gift);
      continue;
    }
    isOwnDue = false;
    NEXT_SETTING.lastIndex = section.bodyStart;
    for (
      let line = NEXT_SETTING.exec(text);
      line !== null && NEXT_SETTING.lastIndex < section.end;
      line = NEXT_SETTING.exec(text)
    ) {
      const spelling = line[1] as string;
      const value = line[2] as string;
      const { key } = keywordFor(spelling);
      if (key === 'hostname') hostname ||= value;
      else if (key === 'user') user ||= value;
      else if (key === 'port') port ||= value;
      else if (key === 'proxyjump') {
        if (!hasProxy) proxyJump = value;
        hasProxy = true;
      } else if (key === 'identityfile' && !identity) identity = value;
      else options += `${options && '\n'}${spelling} ${value}`;
    }
  }
  return {
    name,
    hostname: expandHostname(hostname, name),
    user,
    port: port || '22',
    identity,
    proxyJump,
    proxyCommand,
    tags: allTagsOf(section),
    block: own.block as Block,
    options,
    isUnreachable: false,
    undecided: NOTHING,
  };
}

const bodyOf = ({ section }: Run): string => section.file.text.slice(section.bodyStart, section.end);

/** True only where the host is plain in both configs and reads the same lines in the same order. */
export function isPlainlySame(before: Config, after: Config, name: string): boolean {
  const old = plainRuns(shortCutFor(before), name);
  const current = plainRuns(shortCutFor(after), name);
  if (old === undefined || old.length !== current?.length) return false;
  for (let at = 0; at < old.length; at++) {
    const run = old[at] as Run;
    const other = current[at] as Run;
    if (run.section.includes.length || other.section.includes.length) return false;
    if (run.section !== other.section && bodyOf(run) !== bodyOf(other)) return false;
  }
  return true;
}

function plainRuns(shortCut: ShortCut, name: string): Run[] | undefined {
  const own = shortCut.ownRun(name);
  const gifts = own === undefined ? null : shortCut.gifts(name);
  if (own === undefined || gifts === null) return undefined;
  const runs: Run[] = [];
  let place = 0;
  for (const gift of gifts) {
    if (gift.tests.length) return undefined;
    if (!gift.isSure && !applies(gift, name)) continue;
    runs.push(gift.run);
    if (gift.run.order < own.order) place++;
  }
  runs.splice(place, 0, own);
  return runs;
}

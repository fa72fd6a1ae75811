// `sshm files` in tmux, between two folders of a throwaway home.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { homeWith } from './home';
import { open, type Ui } from './terminal';

/** Paths begin with `here/`, the local pane's folder, or `there/`, the remote one's. The host is `web`. */
export function browserHome(config: string, files: Record<string, string | Buffer> = {}) {
  const home = homeWith(config);
  const at = (name: string): string => path.join(home.dir, name);
  for (const side of ['here', 'there']) mkdirSync(at(side));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  }
  home.write(
    home.own('folders.json'),
    JSON.stringify({ version: 1, hosts: { web: { local: at('here'), remote: at('there') } } }),
  );
  return {
    home,
    at,
    read: (name: string): string => readFileSync(at(name), 'utf8'),
    browse: (options: Parameters<typeof open>[1] = {}) =>
      open(home, { args: ['files', 'web'], until: /^ \d+ items?.*│ \d+ items?/m, ...options }),
  };
}

/** Puts the active pane's cursor on a name, by way of the filter. */
export async function pick(ui: Ui, name: string) {
  await ui.type(`/${name}\r`).sees(new RegExp(`▸.${name}`));
  await ui.press('Escape').seesNo(` / ${name}`);
}

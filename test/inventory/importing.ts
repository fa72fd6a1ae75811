import { homeWith } from '../support/home';

export function importing(content, { name = 'data', config = '', args = [] as string[], files = {} } = {}) {
  const beside = Object.entries({ ...files, ...(content === undefined ? {} : { [name]: content }) });
  const home = homeWith({ config, ...Object.fromEntries(beside.map(([path, text]) => [`../${path}`, text])) });
  return { home, ...home.run(['import', name, ...args]) };
}

export const brief = (home) =>
  home
    .json('search', '--all')
    .map(({ name, hostname, user, port, tags }) => [name, hostname, user, port, tags.join('+')].join(' ').trim());

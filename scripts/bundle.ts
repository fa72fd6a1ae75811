import { builtinModules } from 'node:module';
import { build, type Plugin } from 'esbuild';
import { buildOutline } from '../src/cli/build-outline';
import type { Stamp } from '../src/stamp';

/** Too large to read at every start, so each is a bundle of its own: its name, and what it is imported as. */
export const PARTS = {
  commands: './cli/run',
  help: './cli/argv/commander',
  ssh2: 'ssh2',
  yaml: 'yaml',
  xml: '@rgrove/parse-xml',
  jmespath: '@jmespath-community/jmespath',
};

const NATIVE_PARTS = /\.node$|^cpu-features$/;

// The screen is given its own program and has no widgets; these are nine tenths of blessed.
const UNUSED_BLESSED = /^\.+\/(program|unicode|helpers|log|element|box)$/;

const STAND_INS: Record<string, string> = {
  // Both libraries work without these, and an install needs no compiler.
  native: 'throw new Error("no native parts");',
  unused: 'module.exports = {};',
};

function resolving(): Plugin {
  return {
    name: 'sshm',
    setup(plugin): void {
      plugin.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
        if (NATIVE_PARTS.test(path)) return { path: 'native', namespace: 'stand-in' };
        // commander would load most of Node's streams for a feature that sshm does not use.
        if (path === 'node:child_process' && /node_modules.commander/.test(importer))
          return { path: 'unused', namespace: 'stand-in' };
        if (/blessed.lib.widgets.screen/.test(importer) && UNUSED_BLESSED.test(path))
          return { path: 'unused', namespace: 'stand-in' };
        if (builtinModules.includes(path)) return { path: `node:${path}`, external: true };
        const part = kind !== 'entry-point' && Object.entries(PARTS).find(([, imported]) => imported === path)?.[0];
        return part ? { path: part, external: true } : undefined;
      });
      plugin.onLoad({ filter: /./, namespace: 'stand-in' }, ({ path }) => ({ contents: STAND_INS[path] }));
    },
  };
}

/** Bundles, and gives the folders of the packages that went in. */
export async function bundle(stamp: Stamp, outdir: string): Promise<string[]> {
  const { metafile } = await build({
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    minifyWhitespace: true,
    minifySyntax: true,
    // Names stay when they are wanted for a profile or a stack.
    minifyIdentifiers: !process.env.SSHM_DEBUG,
    legalComments: 'none',
    logLevel: 'error',
    metafile: true,
    supported: { 'dynamic-import': false },
    define: {
      SSHM_STAMP: JSON.stringify(stamp),
      SSHM_OUTLINE: JSON.stringify(JSON.stringify(await buildOutline())),
      __dirname: '"."',
    },
    plugins: [resolving()],
    loader: { '.bash': 'text', '.zsh': 'text', '.fish': 'text', '.ps1': 'text' },
    entryPoints: { sshm: 'src/main.ts', ...PARTS, commands: 'src/cli/run.ts', help: 'src/cli/argv/commander.ts' },
    outdir,
    banner: { js: '(function (module, exports, require) {' },
    footer: { js: '})' },
  });
  const folders = Object.keys(metafile?.inputs ?? {}).map(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0],
  );
  return [...new Set(folders.filter((folder) => folder !== undefined))].sort();
}

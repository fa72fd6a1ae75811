#!/usr/bin/env node
// Loads the built bundle with its V8 code cache, which spares most of the compiling at each start.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const dist = join(__dirname, '..', 'dist');
// A cache fits only the Node that made it.
const cacheOf = (name) => join(dist, `${name}.${process.platform}-${process.arch}-${process.version}.cache`);
const loaded = new Map();

function readIfThere(file) {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** Large libraries are bundles of their own, read only when a command asks for them. */
function load(name) {
  if (name.startsWith('node:')) return require(name);
  if (!loaded.has(name)) {
    const filename = join(dist, `${name}.js`);
    const source = readIfThere(filename);
    if (!source) throw Object.assign(new Error(`${filename} is missing. Run: npm run build`), { code: 'NOT_BUILT' });
    const script = new Script(source.toString('latin1'), { filename, cachedData: readIfThere(cacheOf(name)) });
    const bundle = { exports: {} };
    script.runInThisContext()(bundle, bundle.exports, load);
    loaded.set(name, { script, exports: bundle.exports });
  }
  return loaded.get(name).exports;
}

if (require.main !== module) module.exports = { load, loaded, cacheOf };
else {
  try {
    load('sshm').main(process.argv.slice(2));
  } catch (error) {
    if (error.code !== 'NOT_BUILT') throw error;
    console.error(`sshm: ${error.message}`);
    process.exitCode = 1;
  }
}

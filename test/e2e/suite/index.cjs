const path = require('node:path');
const Mocha = require('mocha');

exports.run = async () => {
  const mocha = new Mocha({ timeout: 180_000, slow: 60_000 });
  mocha.addFile(path.join(__dirname, 'extension.cjs'));
  const failures = await new Promise((resolve) => mocha.run(resolve));
  if (failures > 0) throw new Error(`${failures} of the extension's tests failed.`);
};

// The SQL parser looks for its WebAssembly beside whichever bundle holds it.
export const copies = {
  'dist/libpg-query.wasm': 'node_modules/libpg-query/wasm/libpg-query.wasm',
};

/** A file's text, as an editor shows it: UTF-8 or UTF-16, without the byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  // Source starts with an ASCII character, so a zero beside it gives away unmarked UTF-16.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return decode('utf-16le');
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return decode('utf-16be');
  const text = bytes.toString('utf8');
  return text.startsWith('\uFEFF') ? text.slice(1) : text;

  function decode(encoding: string): string {
    return new TextDecoder(encoding).decode(bytes);
  }
}

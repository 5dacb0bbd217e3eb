const SECRET =
  /pass(word|wd|phrase|code)|secret|token|credential|api_?key|private_?key|(^|_)(pass|pwd|pw|salt|otp|totp|mfa|pin|nonce|jwt|cookie)s?(_|$)/;
const PERSONAL =
  /e_?mail|phone|mobile|birth|salary|passport|licen[cs]e|address|signature|diagnos|(first|last|middle|full|given|family|sur|nick|user|display)_?name|(account|card|tax|social_security|national|routing)_?(id|no|num)|(^|_)(key|hash|digest|auth|session|login|cert|ssn|iban|cvv|cvc|pan|dob|ip|street|mail|tel)s?(_|$)/;
/** These only name a kind of secret, or say when or whose it is. */
const ABOUT_ONE = /_(type|kind|status|state|method|provider|at|on|count|enabled|verified)$/;

/** Whether a column's name, or an expression, suggests that even a frequent value is not for others. */
export function suggestsSecret(name: string): boolean {
  const words = wordsOf(name);
  return (SECRET.test(words) || PERSONAL.test(words)) && !ABOUT_ONE.test(words);
}

/** Whether a column of a plain name, such as `value`, may hold a secret in this table. */
export function namesSecrets(table: string, column: string): boolean {
  return (
    SECRET.test(wordsOf(table)) && /^(value|data|code|content|body|text)$/.test(wordsOf(column))
  );
}

function wordsOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z]+/g, '_')
    .replace(/^_|_$/g, '');
}

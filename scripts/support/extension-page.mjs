/** These are for someone who has the repository, and not for one who has installed the extension. */
const SOURCE_SECTIONS = /^## (From source|Manual)\n[^]*?(?=^## |(?![^]))/gm;
const RELATIVE_PICTURE = /^!\[[^\]]*\]\((?!https:)[^)]*\)\n+/gm;
const RELATIVE_LINK = /\[([^\]]*)\]\((?!https?:)[^)]*\)/g;

/**
 * The README as the extension's own page. VS Code loads that page's pictures, and follows its links,
 * only from the web, and not from the .vsix. Given a repository, vsce points both there. Without
 * one they would be broken, so they are left out, and the walkthrough shows the pictures.
 */
export function extensionPage(readme, { repository }) {
  const page = readme.replaceAll('\r\n', '\n').replace(SOURCE_SECTIONS, '');
  return repository ? page : page.replace(RELATIVE_PICTURE, '').replace(RELATIVE_LINK, '$1');
}

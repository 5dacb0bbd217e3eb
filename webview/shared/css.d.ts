/** The text, where a style sheet is imported `with { type: 'text' }`. */
declare module '*.css' {
  const text: string;
  export default text;
}

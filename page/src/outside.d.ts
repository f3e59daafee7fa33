declare module "*/words/page.js" {
  /** By language and key: the text, or each of its plural forms. */
  const catalogue: Record<string, Record<string, string[]>>;
  export default catalogue;
}
declare module "*.css";

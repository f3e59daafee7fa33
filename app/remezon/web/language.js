// The reader's language, and their words from one part of the catalogue.
export function speaker(catalogue, fallback) {
  const names = Object.keys(catalogue);
  const wanted = [localStorage.getItem("language"), ...navigator.languages.map((tag) => tag.slice(0, 2))];
  const language = wanted.find((tag) => names.includes(tag)) ?? fallback;
  const plurals = new Intl.PluralRules(language);
  const kinds = ["zero", "one", "two", "few", "many", "other"].filter((kind) => plurals.resolvedOptions().pluralCategories.includes(kind));
  // The first value chooses the plural form.
  const t = (key, ...values) => {
    const forms = catalogue[language][key] ?? [key];
    return (forms[kinds.indexOf(plurals.select(+values[0]))] ?? forms.at(-1)).replace(/\{(\d)\}/g, (_, n) => values[n]);
  };
  const languages = Object.fromEntries(names.map((name) => [name, catalogue[name].languageName[0]]));
  const offer = (name) => [{ lang: name, onclick: () => (localStorage.setItem("language", name), location.reload()) }, languages[name]];
  return { language, languages, t, otherLanguages: names.filter((name) => name !== language).map(offer) };
}

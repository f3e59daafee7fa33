// A long table that is searched and paged in the browser.
import { type Content, offsetOf, Pager, type Row, Search, Table } from "./parts";
import { useRoute } from "./route";
import { folded, t } from "./words";

const SIZE = 60;
const FEW = 8; // rows, which need no search

interface FoundProps<T> {
  items: T[];
  /** What a search looks in. */
  textOf: (item: T) => string;
  rowOf: (item: T) => Row;
  headings: Content[];
  label: string;
  /** What to say when nothing is found. */
  absent?: string;
}

export function Found<T>({ items, textOf, rowOf, headings, label, absent }: FoundProps<T>) {
  const { params } = useRoute();
  const [words, offset] = [folded(params.find ?? "").split(/\s+/), offsetOf(params)];
  const matches = (text: string) => words.every((each) => text.includes(each));
  const found = params.find ? items.filter((item) => matches(folded(textOf(item)))) : items;
  return (
    <>
      {(items.length > FEW || params.find) && <Search label={label} />}
      {found.length ? (
        <Table headings={headings} rows={found.slice(offset, offset + SIZE).map(rowOf)} />
      ) : (
        <p>{absent ?? t("none")}</p>
      )}
      <Pager total={found.length} size={SIZE} />
    </>
  );
}

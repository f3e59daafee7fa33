// Unsent text, which is there again when its field is.
import { useLayoutEffect, useRef } from "preact/hooks";

const drafts = new Map<string, string>();

export function useDraft(name?: string) {
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    const input = field.current;
    if (!name || !input) return;
    input.value = drafts.get(name) ?? "";
    return () => void drafts.set(name, input.value);
  }, [name]);
  return field;
}

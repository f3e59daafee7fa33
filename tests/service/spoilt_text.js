// Each piece of text that is cut by a box that cannot be scrolled, or that lies over another. The map's own is left out.
() => {
  const SLACK_PX = 2;
  const [spoilt, lines] = [[], []];
  const walker = document.createTreeWalker(document.querySelector("dialog[open]") ?? document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [node, parent] = [walker.currentNode, walker.currentNode.parentElement];
    if (!node.data.trim() || parent.closest(".leaflet-pane, .plot, option, .levels") || !parent.checkVisibility()) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const { left, right, top, bottom, height } of range.getClientRects()) {
      const line = { node, left, right, top: top + height / 5, bottom: bottom - height / 5, layer: null };
      for (let box = parent; box !== document.body; box = box.parentElement) {
        const [style, edge] = [getComputedStyle(box), box.getBoundingClientRect()];
        if (style.display === "contents") continue;
        if (style.position === "sticky") line.layer ??= box; // it is opaque, and what it covers can be scrolled to
        for (const [overflow, from, to] of [[style.overflowX, "left", "right"], [style.overflowY, "top", "bottom"]]) {
          if (overflow === "visible") continue;
          const cut = line[from] < edge[from] - SLACK_PX || line[to] > edge[to] + SLACK_PX;
          const sideways = from === "left" && box.id === "side";
          if (cut && (["hidden", "clip"].includes(overflow) || sideways)) spoilt.push(`cut: ${node.data}`);
          [line[from], line[to]] = [Math.max(line[from], edge[from]), Math.min(line[to], edge[to])];
        }
      }
      lines.push(line);
    }
  }
  const overlap = (one, other, from, to) => Math.min(one[to], other[to]) - Math.max(one[from], other[from]) > SLACK_PX;
  lines.forEach((one, n) => {
    for (const other of lines.slice(n + 1)) {
      if (one.node === other.node || one.layer !== other.layer) continue;
      if (overlap(one, other, "left", "right") && overlap(one, other, "top", "bottom")) spoilt.push(`over: ${one.node.data} | ${other.node.data}`);
    }
  });
  return spoilt.slice(0, 5);
}

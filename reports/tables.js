// A search box over each long table. Without scripts the tables are simply shown whole.
for (const region of document.querySelectorAll("[data-search]")) {
  const rows = [...region.querySelectorAll("tbody tr")];
  if (rows.length < 12) continue;
  const texts = rows.map((row) => row.textContent.toLowerCase());
  const label = Object.assign(document.createElement("label"), { className: "search", textContent: "Search " });
  const input = Object.assign(document.createElement("input"), { type: "search" });
  const shown = document.createElement("output");
  input.setAttribute("aria-label", "Search: " + region.getAttribute("aria-label"));
  label.append(input, shown);
  region.before(label);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    rows.forEach((row, i) => (row.hidden = !words.every((word) => texts[i].includes(word))));
    shown.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
}

// Folded sections would be missing from paper.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  unfolded.forEach((section) => (section.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((section) => (section.open = false)));

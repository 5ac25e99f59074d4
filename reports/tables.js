// A search box over each long table. Without scripts the tables are simply shown whole.
for (const region of document.querySelectorAll("[data-search]")) {
  const rows = [...region.querySelectorAll("tbody tr")];
  if (rows.length < 12) continue;
  const texts = rows.map((row) => row.textContent.toLowerCase());
  const { search, searchLabel, searchCount } = region.dataset;
  const label = Object.assign(document.createElement("label"), { className: "search", textContent: search + " " });
  const input = Object.assign(document.createElement("input"), { type: "search" });
  const shown = document.createElement("output");
  input.setAttribute("aria-label", searchLabel);
  label.append(input, shown);
  region.before(label);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    rows.forEach((row, i) => (row.hidden = !words.every((word) => texts[i].includes(word))));
    const matches = rows.filter((row) => !row.hidden).length;
    shown.textContent = searchCount.replace("{shown}", matches).replace("{total}", rows.length);
  });
}

// Folded sections would be missing from paper.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  unfolded.forEach((section) => (section.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((section) => (section.open = false)));

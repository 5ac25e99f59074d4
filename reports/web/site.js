{% include "tables.js" %}

// A job's page follows it, and moves on when it ends. Without scripts there is a link to look again.
const job = document.querySelector("[data-progress]");
async function follow() {
  try {
    const progress = await (await fetch(job.dataset.progress)).json();
    if (!progress.is_running) return location.reload();
    job.querySelector("output").textContent = progress.step;
    if (progress.share) job.querySelector("progress").value = progress.share;
    else job.querySelector("progress").removeAttribute("value");
    setTimeout(follow, 250);
  } catch {
    job.querySelector("output").textContent = job.dataset.noAnswer;
  }
}
if (job) follow();
if (document.querySelector("[data-waiting]")) setTimeout(() => location.reload(), 400);

// A file that is too large is refused before it is sent.
for (const input of document.querySelectorAll("input[data-megabytes]")) {
  input.addEventListener("change", () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const most = input.dataset.megabytes;
    const refusal = document.querySelector("[data-too-large]").dataset.tooLarge.replace("{megabytes}", most);
    input.setCustomValidity(bytes > most * 1e6 ? refusal : "");
  });
}

// The browser asks before a link leaves what has been typed and not saved.
for (const form of document.querySelectorAll("form[data-unsaved]")) {
  form.addEventListener("input", (event) => event.target.name && (form.dataset.unsaved = "yes"));
  form.addEventListener("submit", () => (form.dataset.unsaved = ""));
  // Enter in a table's search box must not save the form.
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.type === "search") event.preventDefault();
  });
  addEventListener("beforeunload", (event) => form.dataset.unsaved && event.preventDefault());
}

// A double click must not start two rounds.
let sentAt = -Infinity;
addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (event.timeStamp - sentAt < 2000) event.preventDefault();
  else sentAt = event.timeStamp;
});

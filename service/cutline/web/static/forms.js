"use strict";

// A form is sent once, and its button says that work is under way.
document.addEventListener("submit", (event) => {
  // The answer opens elsewhere, so this page stays in use.
  if (event.submitter?.formTarget) return;
  const form = event.target;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
  const button = event.submitter;
  const label = button?.textContent;
  if (button?.dataset.busy) button.textContent = button.dataset.busy;
  const release = () => {
    form.ariaBusy = "false";
    if (button) button.textContent = label;
  };
  addEventListener("pageshow", release, { once: true });
  // No event says that the user has stopped the request, or that it only moved within the page.
  setTimeout(release, form.method === "post" ? 30_000 : 3_000);
});

document.addEventListener("change", ({ target }) => {
  const name = target.type === "file" && target.form.elements.file_name;
  if (name) name.value = target.files[0]?.name ?? "";
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) print();
  const row = target.closest(".linked tbody tr");
  if (row && !target.closest("a") && getSelection().isCollapsed) row.querySelector("a")?.click();
});

// A refused form, or a question about one, may be far down the page or folded away.
function showFault() {
  const fault = document.querySelector("[aria-invalid], .question");
  for (let part = fault; part; part = part.parentElement) if (part.matches("details")) part.open = true;
  fault?.focus();
  fault?.scrollIntoView({ block: "center" });
}
showFault();

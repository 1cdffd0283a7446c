"use strict";

// A form is sent once, and its button says that work is under way.
document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  // The answer opens elsewhere, so this page stays in use.
  if (button?.formTarget) return;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
  const label = button?.textContent;
  if (button?.dataset.busy) button.textContent = button.dataset.busy;
  const release = () => {
    form.ariaBusy = "false";
    if (button) button.textContent = label;
  };
  addEventListener("pageshow", release, { once: true });
  if (form.elements.file) {
    event.preventDefault();
    return sendFile(form, button).finally(release);
  }
  // No event says that the user has stopped the request, or that it only moved within the page.
  setTimeout(release, form.method === "post" ? 30_000 : 3_000);
});

// A new page cannot hold a chosen file, so the answer is put into this one, which does.
async function sendFile(form, button) {
  const { files } = form.elements.file;
  if (form.elements.file_name) form.elements.file_name.value = files[0].name;
  let answer;
  try {
    const response = await fetch(form.action, { method: "POST", body: new FormData(form, button) });
    if (response.redirected) return location.assign(response.url);
    answer = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return showFailure("No answer came. Check whether it went through before you send it again.");
  }
  const page = answer.querySelector("main");
  if (!page) return showFailure(`It was not accepted: ${answer.title || "the service gave no reason"}.`);
  if (page.querySelector("#failure")) {
    return showFailure([...page.querySelectorAll("[role=alert]")].map((p) => p.textContent).join(" "));
  }
  document.querySelector("main").replaceWith(page);
  document.title = answer.title;
  for (const field of page.querySelectorAll("[type=file]")) field.files = form.elements[field.name].files;
  scrollTo(0, 0);
  page.focus({ preventScroll: true });
  showFault();
}

function showFailure(text) {
  document.querySelector("main > [role=alert]")?.remove();
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", role: "alert" });
  notice.textContent = text;
  document.querySelector("main > header").after(notice);
  scrollTo(0, 0);
}

// A refused field, or a question about a form, may be far down the page or folded away.
function showFault() {
  const fault = document.querySelector(".statuses, .question") ?? document.querySelector("[aria-invalid]");
  for (let part = fault; part; part = part.parentElement) if (part.matches("details")) part.open = true;
  // So is an option that the refusal has filled in, for the user to check.
  for (const field of document.querySelectorAll("form[enctype] details input[value]")) {
    field.closest("details").open = true;
  }
  fault?.focus();
  fault?.scrollIntoView({ block: "center" });
}
showFault();

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) print();
  const row = target.closest(".linked tbody tr");
  if (row && !target.closest("a") && getSelection().isCollapsed) row.querySelector("a")?.click();
});

// Every page works without this. It adds the viewer's zone, copy and print buttons, dropping files and progress.
"use strict";

const page = document.documentElement;

function tellZone() {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const cookie = `zone=${encodeURIComponent(zone)}`;
  const isTold = () => document.cookie.split("; ").includes(cookie);
  if (!zone || isTold()) return;
  document.cookie = `${cookie}; path=${page.dataset.root}; max-age=31536000; samesite=lax`;
  if (isTold() && zone !== page.dataset.zone && "reloadable" in page.dataset) location.reload();
}

function offerCopy(button) {
  const source = document.getElementById(button.dataset.copy);
  const label = button.firstChild;
  button.hidden = false;
  button.addEventListener("click", async () => {
    if (source.select) source.select();
    else getSelection().selectAllChildren(source);
    const text = source.dataset.text ?? source.value;
    // Over plain http, browsers have only the older way.
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    label.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (label.textContent = "Copy"), 2000);
  });
}

function offerPrint(button) {
  const part = document.getElementById(button.dataset.print);
  button.hidden = false;
  button.addEventListener("click", () => {
    part.classList.add("printed");
    addEventListener("afterprint", () => part.classList.remove("printed"), { once: true });
    print();
  });
}

function upload(form) {
  const bar = form.querySelector("progress");
  const status = form.querySelector("[role=status]");
  const request = new XMLHttpRequest();
  const fail = (cause) => {
    bar.hidden = true;
    status.textContent = `The upload failed: ${cause}.`;
    form.reset();
  };
  request.open("POST", form.action);
  request.responseType = "json";
  request.setRequestHeader("Accept", "application/json");
  request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
  request.upload.onload = () => {
    bar.removeAttribute("value");
    status.textContent = "AcceptedContent and checking…";
  };
  request.onerror = () => fail("the server could not be reached, or the file is too large");
  request.onload = () => {
    if (request.response?.location) location.assign(request.response.location);
    else fail(request.response?.detail ?? "reload the page and try again");
  };
  bar.hidden = false;
  bar.value = 0;
  status.textContent = "Uploading…";
  request.send(new FormData(form));
}

function offerDrop(form) {
  const input = form.querySelector("[type=file]");
  form.querySelector("button").hidden = true;
  input.addEventListener("change", () => input.files.length && upload(form));
  // The whole page takes a drop: one that just misses the box would make the browser open the file.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    input.files = event.dataTransfer.files;
    form.scrollIntoView({ block: "nearest" });
    upload(form);
  });
}

function reloadWhenChecked() {
  const isBusy = () => document.querySelector(".drop progress:not([hidden]), .careful[open], .feed[open]");
  const timer = setInterval(async () => {
    const html = await (await fetch(location.href)).text();
    const fresh = new DOMParser().parseFromString(html, "text/html");
    if (fresh.querySelector("[data-pending]") || isBusy()) return;
    clearInterval(timer);
    location.reload();
  }, 2000);
}

function showBusy(element) {
  const notice = document.querySelector("[data-busy]");
  element.addEventListener(element.tagName === "FORM" ? "submit" : "click", () => {
    notice.hidden = false;
    notice.scrollIntoView({ block: "nearest" });
  });
  addEventListener("pageshow", () => (notice.hidden = true));
}

async function include(link) {
  const label = link.textContent;
  link.textContent = "Looking for free slots…";
  const html = await fetch(link.href).then((answer) => answer.text(), () => "");
  const part = new DOMParser().parseFromString(html, "text/html").querySelector("[data-included]");
  if (part) link.parentElement.replaceWith(part);
  else link.textContent = label;
}

tellZone();
document.querySelectorAll("[data-include]").forEach(include);
document.querySelectorAll("[data-slow]").forEach(showBusy);
document.querySelectorAll("[data-copy]").forEach(offerCopy);
document.querySelectorAll("[data-print]").forEach(offerPrint);
document.querySelectorAll("[data-upload]").forEach(offerDrop);
if (document.querySelector("[data-pending]")) reloadWhenChecked();

// JupyterLite cannot start from a file on the disk, so there the button says what to do instead.
// And its list of files reaches Python through a service worker, which needs HTTPS or localhost.
document.addEventListener("DOMContentLoaded", () => {
  const run = document.querySelector(".cl-run");
  if (run && location.protocol === "file:") {
    run.querySelector("a").removeAttribute("href");
    run.querySelector("span").textContent =
      "This needs a web server, and the page was opened from the disk. " +
      "Run “make serve” in the book's folder, and open the address that it prints.";
  } else if (run && !isSecureContext) {
    run.querySelector("span").append(
      ". This site lacks HTTPS, so Python will not see the files that you upload to its list.",
    );
  }
});

// Loads the code that only some pages use, once each.
window.ugfbn = window.ugfbn || {};

ugfbn.scripts = (() => {
  const loading = {};

  function load(path) {
    const build = document.querySelector("meta[name=ugfbn-build]").content;
    return (loading[path] ??= new Promise((onload, failed) => {
      const onerror = () => failed(delete loading[path]);
      document.head.append(Object.assign(document.createElement("script"), { src: `${ugfbn.address.prefix()}${path}?${build}`, onload, onerror }));
    }));
  }

  const named = (name) => load(`assets/lazy-${name}.js`).then(() => ugfbn[name]);

  return { load, named };
})();

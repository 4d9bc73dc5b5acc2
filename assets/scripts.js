// Loads the code that only some pages use, once each.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.scripts = (() => {
  /** @type {Uses<"address" | "dom" | "picture" | "sheet">} */
  const ugfbn = window.ugfbn;

  /** @type {Record<string, Promise<unknown>>} */
  const loading = {};

  /** @type {Scripts.Loader["load"]} */
  function load(path) {
    loading[path] ??= new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = `${ugfbn.address.prefix()}${path}?${ugfbn.dom.meta("ugfbn-build")}`;
      script.onload = resolve;
      script.onerror = () => {
        // So that the next request tries again.
        delete loading[path];
        reject(new Error(`${path} did not load.`));
      };
      document.head.append(script);
    });
    return loading[path];
  }

  /** @type {Scripts.Loader["named"]} */
  async function named(name) {
    await load(`assets/lazy-${name}.js`);
    const script = ugfbn[name];
    if (!script) throw new Error(`lazy-${name}.js did not run.`);
    return script;
  }

  return { load, named };
})();

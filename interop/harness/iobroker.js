// Runs the real MQTT server of ioBroker's adapter, without the rest of ioBroker.
//
//   node iobroker.js PACKAGE_DIR MQTT_PORT HTTP_PORT SETTINGS_JSON
//
// The settings are laid over the adapter's defaults. A POST of {"topic": ..., "value": ...}
// to the HTTP port does what setState does in one of ioBroker's scripts.
"use strict";

const http = require("node:http");
const path = require("node:path");

const [packageDir, mqttPort, httpPort, settings] = process.argv.slice(2);
const MQTTServer = require(path.join(packageDir, "build/lib/MQTTServer")).default;
const defaults = require(path.join(packageDir, "io-package.json")).native;

const HOST = "127.0.0.1";
const NAMESPACE = "mqtt.0";

// ioBroker's two databases. The server itself keeps the states of the topics up to date.
const objects = new Map();
const states = {};

const ownId = (id) => (id.startsWith(`${NAMESPACE}.`) ? id : `${NAMESPACE}.${id}`);

// The adapter's methods take a callback, or else return a promise.
async function answer(value, callback) {
  callback?.(null, value);
  return value;
}

const getForeignObject = (id, callback) => answer(objects.get(id), callback);
const getObject = (id, callback) => getForeignObject(ownId(id), callback);
function setForeignObject(id, object, callback) {
  objects.set(id, { ...object, _id: id });
  return answer({ id }, callback);
}
const setObject = (id, object, callback) => setForeignObject(ownId(id), object, callback);
const ignore = async () => ({});

const adapter = {
  namespace: NAMESPACE,
  config: { ...defaults, type: "server", bind: HOST, port: Number(mqttPort), ...JSON.parse(settings) },
  log: { silly: ignore, debug: ignore, info: console.log, warn: console.log, error: console.log },
  setTimeout,
  clearTimeout,
  getObject,
  getObjectAsync: getObject,
  getForeignObject,
  getForeignObjectAsync: getForeignObject,
  setObject,
  setObjectAsync: setObject,
  setForeignObject,
  setForeignObjectAsync: setForeignObject,
  extendObject: ignore,
  getStatesAsync: ignore,
  setState: ignore,
  setStateAsync: ignore,
  setForeignStateAsync: ignore,
};

function setState(server, topic, value) {
  const id = ownId(topic.replaceAll("/", "."));
  if (!objects.has(id)) {
    setForeignObject(id, { type: "state", common: { type: "mixed" }, native: { topic } });
  }
  states[id] = { val: value, ack: false };
  server.onStateChange(id, states[id]);
}

let server;
const control = http.createServer(async (request, response) => {
  const { topic, value } = JSON.parse(Buffer.concat(await request.toArray()));
  setState(server, topic, value);
  response.end();
});
// The MQTT port opens last, so that a test which sees it open can use both.
control.listen(Number(httpPort), HOST, () => {
  server = new MQTTServer(adapter, states);
});

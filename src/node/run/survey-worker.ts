// The program of a worker thread of `calibrate`.
import { workerData } from "node:worker_threads";
import { type SurveyTask, surveyProduct } from "./survey-product.js";
import { answerTasks } from "./worker-pool.js";

answerTasks((task: SurveyTask, backend) => surveyProduct(task, backend, workerData));

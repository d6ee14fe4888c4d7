// The program of a worker thread of `calibrate`.
import { workerData } from "node:worker_threads";
import { answerTasks } from "../run/worker-pool.js";
import { type SurveyTask, surveyProduct } from "./survey-product.js";

answerTasks((task: SurveyTask, backend) => surveyProduct(task, backend, workerData));

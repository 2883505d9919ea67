namespace Trifase.Acceptance.Trials;

internal sealed record Session(Heard<StartTransactionRequest> Start)
{
    public long Id => ((StartTransactionResponse)Start.Response).TransactionId;

    public int Connector => Start.Message.ConnectorId ?? 0;

    public string Tag => Start.Message.IdTag;

    public Heard<StopTransactionRequest>? StopIn(Trial trial) =>
        trial.Heard<StopTransactionRequest>(Start.Index).Find(stop => stop.Message.TransactionId == Id);
}
